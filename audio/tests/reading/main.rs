//! Files made by sox, by ffmpeg and by hand go in; the 8 kHz samples that come out are held to the known signal.

mod damage;
mod formats;
mod headers;
mod resampling;
mod support;
