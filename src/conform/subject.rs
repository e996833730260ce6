//! What is measured: the model, the Verilog or a published design.

use clap::ValueEnum;
use dualtone_lab::Decoder;
use dualtone_lab::designs::Design;
use dualtone_lab::table::Row;
use dualtone_model::{Config, Preset, Settings};

use crate::options::DetectorArgs;
use crate::output::Usage;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DesignName {
    /// 16 Goertzel DFT filters, N = 205, second harmonics checked
    Mock,
    /// 16 NDFT filters, N = 106, confirmed in a second window
    Gay,
    /// Bagchi and Mitra's subband NDFT
    Bagchi,
    /// Mason and Felder's first design: ten filters, the two harmonics picked by the first window
    TenFilter,
    /// Mason and Felder's second design: subband NDFT, N = 165, offset 83, total-power check
    Overlap,
}

impl From<DesignName> for Design {
    fn from(name: DesignName) -> Design {
        match name {
            DesignName::Mock => Design::Mock,
            DesignName::Gay => Design::Gay,
            DesignName::Bagchi => Design::Bagchi,
            DesignName::TenFilter => Design::TenFilter,
            DesignName::Overlap => Design::Overlap,
        }
    }
}

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// Measure a published design, with its own best thresholds, instead of dualtone
    #[arg(long, value_enum, value_name = "NAME")]
    design: Option<DesignName>,
}

pub struct Subject {
    pub title: String,
    preset: Preset,
    own: Box<dyn Decoder>,
    /// For the row that is meant for the relaxed preset, unless `own` serves it.
    relaxed: Option<Box<dyn Decoder>>,
}

impl Subject {
    pub fn new(args: &SubjectArgs, detector: &DetectorArgs) -> anyhow::Result<Subject> {
        let preset = detector.settings().preset;
        if let Some(design) = args.design.map(Design::from) {
            if detector.settings() != Settings::default() {
                return Err(Usage(
                    "--design has thresholds of its own and takes none of the detector's settings".into(),
                )
                .into());
            }
            let title = format!("{} (published design, floating point)", design.title());
            return Ok(Subject { title, preset, own: Box::new(design.tuned()), relaxed: None });
        }
        let decoder = |preset| -> anyhow::Result<Box<dyn Decoder>> {
            let config = Config::new(detector.settings_from(preset)).map_err(|error| Usage(error.to_string()))?;
            Ok(Box::new(config))
        };
        let title = format!("dualtone model, {}", detector.flags());
        let own = decoder(preset)?;
        let relaxed = (preset != Preset::Relaxed).then(|| decoder(Preset::Relaxed)).transpose()?;
        Ok(Subject { title, preset, own, relaxed })
    }

    pub fn decoder(&self) -> &dyn Decoder {
        &*self.own
    }

    pub fn decoder_for(&self, row: &Row) -> &dyn Decoder {
        self.relaxed.as_deref().filter(|_| row.preset == Preset::Relaxed).unwrap_or(self.decoder())
    }

    pub fn excuses_false_keys(&self) -> bool {
        self.preset == Preset::Relaxed
    }
}
