//! Tells whether an Ogg file was cut short, which neither symphonia nor ffmpeg reports.

use std::io::{self, Read, Seek, SeekFrom};

const FIXED_BYTES: usize = 27;
const LONGEST_PAGE: u64 = (FIXED_BYTES + 255 + 255 * 255) as u64;

/// Whether the last page lacks some of its bytes.
pub fn is_cut_short(file: &mut (impl Read + Seek)) -> io::Result<bool> {
    let length = file.seek(SeekFrom::End(0))?;
    file.seek(SeekFrom::Start(length.saturating_sub(LONGEST_PAGE)))?;
    let mut tail = Vec::new();
    file.take(LONGEST_PAGE).read_to_end(&mut tail)?;
    let last_page = tail.windows(5).rposition(|bytes| bytes == b"OggS\0").map(|start| &tail[start..]);
    Ok(last_page.is_some_and(|page| page_bytes(page).is_none_or(|needed| needed > page.len())))
}

fn page_bytes(page: &[u8]) -> Option<usize> {
    let (fixed, rest) = page.split_at_checked(FIXED_BYTES)?;
    let segments = rest.get(..usize::from(fixed[FIXED_BYTES - 1]))?;
    Some(FIXED_BYTES + segments.iter().map(|&bytes| 1 + usize::from(bytes)).sum::<usize>())
}
