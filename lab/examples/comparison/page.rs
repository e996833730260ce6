//! Puts figures into a Markdown page and leaves its prose alone.

use std::fs;
use std::path::Path;

use anyhow::Context;

/// Replaces what stands between `<!-- NAME -->` and `<!-- end -->`, for each name.
pub fn fill(path: &Path, blocks: &[(&str, String)]) -> anyhow::Result<()> {
    let update = || {
        let page =
            blocks.iter().try_fold(fs::read_to_string(path)?, |page, (name, text)| replace(&page, name, text))?;
        anyhow::Ok(fs::write(path, page)?)
    };
    update().with_context(|| path.display().to_string())
}

fn replace(page: &str, name: &str, text: &str) -> anyhow::Result<String> {
    let (opening, closing) = (format!("<!-- {name} -->"), "<!-- end -->");
    let (before, rest) = page.split_once(&opening).with_context(|| format!("no {opening}"))?;
    let (_, after) = rest.split_once(closing).with_context(|| format!("no {closing} after {opening}"))?;
    Ok(format!("{before}{opening}\n\n{text}\n\n{closing}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_block_changes() {
        let page = "a <!-- x -->1<!-- end --> b <!-- y -->2<!-- end --> c";
        assert_eq!(replace(page, "y", "3").unwrap(), "a <!-- x -->1<!-- end --> b <!-- y -->\n\n3\n\n<!-- end --> c");
        assert!(replace(page, "z", "3").is_err());
    }
}
