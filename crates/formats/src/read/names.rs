//! What the name of a column, a key or a quantity says about its numbers.

use super::numeral::undressed;
use latrect_core::Sequence;

const INDICES: &str = "n size side grid gridsize grid_size points width";
const ROW_NUMBERS: &str = "index idx i k id row no nr unnamed level rank";
const VALUES: &str = "value values val result results term terms data a an a_n f fn f_n count \
    counts rectangles rects answer";
/// What is measured or counted beside a term. A plural counts too.
const MEASURES: &str = "time timing timestamp runtime walltime elapsed duration second sec ms us ns \
    millisecond microsecond nanosecond minute hour day year date created updated cpu wall user \
    trial run repeat rep iteration attempt seed power exponent log thread core worker pid memory \
    mem rss alloc byte kb mb gb kib mib gib digit bit ratio speedup rate version revision";
/// What holds prose, but could hold terms too.
const NOTES: &str = "note comment remark source author method engine algorithm host machine status \
    url license description meta metadata schema checksum hash name keyword reference link formula \
    example maple mathematica program xref ext greeting query";

#[cfg(test)]
pub(super) const WORD_LISTS: [&str; 5] = [INDICES, ROW_NUMBERS, VALUES, MEASURES, NOTES];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    Index,
    /// The index, unless another column is.
    RowNumber,
    Value,
    Measure,
    Note,
    #[default]
    Unknown,
}

pub(super) fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn is_noun_among(word: &str, nouns: &str) -> bool {
    is_among(word, nouns) || word.strip_suffix('s').is_some_and(|word| is_among(word, nouns))
}

/// Whether a name may be that of a grid's second side.
pub(super) fn is_side(name: &str) -> bool {
    matches!(name, "k" | "height")
}

pub(super) fn is_measure(word: &str) -> bool {
    is_noun_among(word, MEASURES)
}

/// A name in lower case, without quotes or markup.
pub(super) fn plain(name: &[u8]) -> String {
    String::from_utf8_lossy(undressed(name)).to_lowercase().replace(['{', '}', '$'], "")
}

/// `A085582`, if `word` is that in either case.
pub(super) fn a_number(word: &str) -> Option<String> {
    let digits = word.strip_prefix(['a', 'A'])?;
    (digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| format!("A{digits}"))
}

/// The A-number of the sequence that a plain name stands for, as in `a113751(n)` or `oblique`.
/// "Rectangles" describes them all, and so names none.
pub(super) fn sequence(name: &str) -> Option<String> {
    let name = name.split('(').next()?.trim();
    a_number(name).or_else(|| {
        let is_named = |sequence: &Sequence| {
            *sequence != Sequence::default() && sequence.to_string() == name.replace('_', "-")
        };
        Sequence::ALL.into_iter().find(is_named).map(|sequence| sequence.oeis().into())
    })
}

/// The `2^k` of `f(2^k)`.
pub(super) fn argument(name: &str) -> Option<String> {
    let (head, rest) = name.split_once(['(', '['])?;
    let is_function = head.len() == 1 || a_number(head).is_some();
    Some(rest.strip_suffix([')', ']']).filter(|_| is_function)?.replace(' ', ""))
}

pub(super) fn role(name: &str) -> Role {
    let words =
        || name.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    let is_value = |word| word != "a" && is_among(word, VALUES);
    match name {
        _ if is_among(name, INDICES) => Role::Index,
        _ if is_among(name, VALUES) || argument(name).is_some() || sequence(name).is_some() => {
            Role::Value
        }
        // `run2_value` may well hold terms, and `thread_count` does not.
        _ if words().any(is_measure) && !words().any(|word| word != "count" && is_value(word)) => {
            Role::Measure
        }
        "" | "#" => Role::RowNumber,
        _ if words().count() == 1
            && !name.contains('^')
            && words().all(|word| is_among(word, ROW_NUMBERS)) =>
        {
            Role::RowNumber
        }
        _ if words().any(is_value) => Role::Value,
        _ if words().any(|word| is_noun_among(word, NOTES)) => Role::Note,
        _ if words().count() <= 3
            && words().any(|word| word == "n")
            && words().all(|word| is_among(word, INDICES) || is_among(word, "for index x")) =>
        {
            Role::Index
        }
        _ if name == "grid size" => Role::Index,
        _ => Role::Unknown,
    }
}
