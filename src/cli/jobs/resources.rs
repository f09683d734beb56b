//! The flags that give amounts of resources, and amounts in words.

use packline_api::{Amount, Amounts};

use crate::cli::Failure;

const MEMORY: &str = "memory";
const MEBIBYTE: f64 = 1_048_576.0;

#[derive(clap::Args)]
pub struct ResourceArgs {
    /// Short for --resource memory=AMOUNT, such as 32Gi
    #[arg(long, value_name = "AMOUNT", value_parser = parse_memory)]
    mem: Option<Amount>,
    /// An amount besides processors, for each host or each part of a job; may be repeated
    #[arg(long = "resource", value_name = "NAME=AMOUNT", value_delimiter = ',')]
    #[arg(value_parser = parse_resource)]
    resources: Vec<(String, Amount)>,
}

impl ResourceArgs {
    pub fn is_empty(&self) -> bool {
        self.mem.is_none() && self.resources.is_empty()
    }

    pub fn amounts(&self) -> Result<Amounts, Failure> {
        let memory = self.mem.map(|amount| (MEMORY.to_owned(), amount));
        let mut amounts = Amounts::new();
        for (name, amount) in self.resources.iter().chain(&memory) {
            if amounts.insert(name.clone(), *amount).is_some() {
                return Err(Failure::usage(format!("{name:?} is given twice: drop one amount")));
            }
        }
        Ok(amounts)
    }
}

fn parse_resource(text: &str) -> Result<(String, Amount), String> {
    let (name, amount) = text.split_once('=').ok_or("give a name, = and an amount")?;
    Ok((name.into(), amount.parse()?))
}

/// Slurm reads `4096` and `500m` as mebibytes. Here they would ask for a few bytes, so they are
/// refused.
fn parse_memory(text: &str) -> Result<Amount, String> {
    let amount: Amount = text.parse()?;
    if !amount.0.is_zero() && amount.0.to_float() < MEBIBYTE {
        return Err(format!("that is {} bytes: give a unit, as in 500Mi or 32Gi", amount.0));
    }
    Ok(amount)
}

/// Formats an amount, such as `96`, `32G` or `1.5Gi`. A large amount is rounded to two decimals, of a
/// binary unit unless it is a whole number of millions.
pub fn format_amount(Amount(amount): Amount) -> String {
    let value = amount.to_float();
    let (base, binary) = if value % 1e6 == 0.0 { (1000.0_f64, "") } else { (1024.0, "i") };
    let units = (2..).zip(['M', 'G', 'T', 'P']).map(|(power, letter)| (base.powi(power), letter));
    match units.take_while(|&(unit, _)| unit <= value).last() {
        Some((unit, letter)) => {
            format!("{}{letter}{binary}", (value / unit * 100.0).round() / 100.0)
        }
        None => amount.to_string(),
    }
}

/// Returns a text such as `cpu 96, memory 384Gi`.
pub fn describe_amounts(amounts: &Amounts) -> String {
    let each = amounts.iter().map(|(name, &amount)| format!("{name} {}", format_amount(amount)));
    each.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_shown_in_the_unit_that_suits_it() {
        for (given, shown) in [
            ("0", "0"),
            ("500m", "0.5"),
            ("2k", "2000"),
            ("32G", "32G"),
            ("1536Mi", "1.5Gi"),
            ("395123456Ki", "376.82Gi"),
        ] {
            assert_eq!(format_amount(given.parse().unwrap()), shown);
        }
    }
}
