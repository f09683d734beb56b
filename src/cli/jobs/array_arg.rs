//! The value of `--array`, which is written as in Slurm.

use packline_api::ArrayRequest;

const ADVICE: &str = "give the tasks as in 0-199, or 0-199%8 to run at most 8 at a time";

pub fn parse_array(text: &str) -> Result<ArrayRequest, String> {
    let number = |digits: &str| digits.parse::<u32>().map_err(|_| ADVICE);
    let (range, limit) = text.split_once('%').map_or((text, None), |(a, b)| (a, Some(b)));
    if range.contains([',', ':']) {
        return Err(format!("tasks count from 0 without gaps: {ADVICE}"));
    }
    let (first, last) = range.split_once('-').ok_or(ADVICE)?;
    let (first, last) = (number(first)?, number(last)?);
    let span = last.checked_sub(first).ok_or("the range is empty")?;
    if first > 0 {
        return Err(format!(
            "tasks count from 0: give 0-{span}, and add {first} to JOB_TASK in the command"
        ));
    }
    Ok(ArrayRequest::new(span.saturating_add(1), limit.map(number).transpose()?))
}
