//! A ledger as text. Each line stands alone, under a checksum that also binds it to its `n`, and is
//! there twice, so that damage in one place loses nothing.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use latrect_core::U256;
use latrect_core::unstable::parts::{Band, Ledger};

const TITLE: &str = "latrect value checkpoint, format ";
const VERSION: &str = "1";
const ROUTES: [&str; 2] = ["first", "second"];

/// Why a file is refused as a checkpoint, and left untouched.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unusable {
    Foreign,
    Version(String),
    OtherN(u64),
    /// It has our title, but no sound line says which `n` it is for.
    Nameless,
}

fn sealed(body: &str, seed: u64) -> String {
    format!("{body} {:016x}\n", xxh3_64_with_seed(body.as_bytes(), seed))
}

fn unsealed(line: &str, seed: u64) -> Option<&str> {
    let (body, _) = line.rsplit_once(' ')?;
    (sealed(body, seed).trim_end() == line).then_some(body)
}

pub(super) fn encode(ledger: &Ledger) -> String {
    let n = ledger.n;
    let mut text = format!("{TITLE}{VERSION}\n") + &sealed(&format!("n {n}"), 0);
    for (route, account) in ROUTES.iter().zip(&ledger.accounts) {
        for (index, Band { done, sum }) in account.bands.iter().enumerate() {
            if done.contains(&true) {
                let digit = |four: &[bool]| {
                    let bits = four.iter().rfold(0, |bits, &done| 2 * bits + u32::from(done));
                    char::from_digit(bits, 16)
                };
                let done: String = done.chunks(4).filter_map(digit).collect();
                text += &sealed(&format!("{route} shares {index} {sum} {done}"), n);
            }
        }
        if let Some((band, sum)) = account.tail {
            text += &sealed(&format!("{route} tail {band} {sum}"), n);
        }
    }
    text.repeat(2)
}

/// The ledger of `F(n)` that the sound lines of a file give.
pub(super) fn decode(bytes: &[u8], n: u64) -> Result<Ledger, Unusable> {
    let text = String::from_utf8_lossy(bytes);
    let versions: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix(TITLE)).collect();
    let named = |line| unsealed(line, 0)?.strip_prefix("n ")?.parse::<u64>().ok();
    let names: Vec<u64> = text.lines().filter_map(named).collect();
    match (versions.first(), names.iter().find(|&&other| other != n)) {
        // One title of the two may be damaged, but an intact first title with another version
        // number is taken to mean another format.
        (Some(&version), _) if !versions.contains(&VERSION) || is_later(&text) => {
            return Err(Unusable::Version(version.chars().take(20).collect()));
        }
        (None, _) => return Err(Unusable::Foreign),
        (_, Some(&other)) => return Err(Unusable::OtherN(other)),
        _ if names.is_empty() => return Err(Unusable::Nameless),
        _ => {}
    }
    let mut ledger = Ledger::new(n);
    for body in text.lines().filter_map(|line| unsealed(line, n)) {
        enter(&mut ledger, body);
    }
    Ok(ledger)
}

fn is_later(text: &str) -> bool {
    let version = text.lines().next().and_then(|line| line.strip_prefix(TITLE));
    version.is_some_and(|version| version.parse::<u32>().is_ok() && version != VERSION)
}

/// Enters one line into `ledger`, or returns `None` if it is malformed.
fn enter(ledger: &mut Ledger, body: &str) -> Option<()> {
    let words: Vec<&str> = body.split(' ').collect();
    let [route, kind, band, sum, rest @ ..] = &words[..] else { return None };
    let account = &mut ledger.accounts[ROUTES.iter().position(|name| name == route)?];
    let (band, sum) = (band.parse::<u32>().ok()?, U256::from_str_radix(sum, 10).ok()?);
    match (*kind, rest) {
        ("tail", []) if band as usize <= account.bands.len() => account.tail = Some((band, sum)),
        ("shares", [digits]) => {
            let band = account.bands.get_mut(band as usize)?;
            let bit = |share: usize| {
                let digit = char::from(*digits.as_bytes().get(share / 4)?).to_digit(16)?;
                Some(digit >> (share % 4) & 1 == 1)
            };
            *band = Band { done: (0..band.done.len()).map(bit).collect::<Option<_>>()?, sum };
        }
        _ => return None,
    }
    Some(())
}
