//! Names as GreatSPN needs them: ASCII identifiers that are distinct and no keywords.

use std::collections::{HashMap, HashSet};

/// The words of GreatSPN's expressions, temporal formulas and densities.
const KEYWORDS: &str = "A AF AG AX Abs Acos Act All Asin Atan Binomial CN Card Ceil Cos E EF EG EX Erlang Exp F \
    Factorial False Floor Fract G I ID INT If Infinite Log Max Min Mod PROB_TA Pareto Pow REAL Round Sin Sqrt \
    Subclass Tan Triangular True TruncatedExp U Uniform WHITESPACES X bounds circular clock deadlock en enum ever \
    impossibly in invariantly is ndeadlock ordered possibly unordered when";

/// Small Latin, Cyrillic and Greek letters, by their spelling in ASCII.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 41] = [
    ("a", "àáâãäåāăąаαά"), ("b", "бβ"), ("c", "çćĉċč"), ("d", "ďđðдδ"), ("e", "èéêëēĕėęěеёэεέ"),
    ("f", "фφ"), ("g", "ĝğġģгґγ"), ("h", "ĥħ"), ("i", "ìíîïĩīĭįıиіηήιίϊ"), ("j", "ĵј"), ("k", "ķкκ"),
    ("l", "ĺļľŀłлλ"), ("m", "мμ"), ("n", "ñńņňнν"), ("o", "òóôõöøōŏőоοόωώ"), ("p", "пπ"), ("r", "ŕŗřрρ"),
    ("s", "śŝşšșсσς"), ("t", "ţťŧțтτ"), ("u", "ùúûüũūŭůűųуў"), ("v", "в"), ("w", "ŵ"), ("x", "ξ"),
    ("y", "ýÿŷйыυύϋ"), ("z", "źżžзζ"), ("ae", "æ"), ("oe", "œ"), ("ss", "ß"), ("th", "þθ"), ("zh", "ж"),
    ("kh", "х"), ("ts", "ц"), ("ch", "чχ"), ("sh", "ш"), ("shch", "щ"), ("yu", "ю"), ("ya", "я"),
    ("ye", "є"), ("yi", "ї"), ("ps", "ψ"), ("", "ъь"),
];

/// An identifier for each name. A name that is one already stays as it is.
pub(super) fn identifiers(names: &[&str]) -> Vec<String> {
    let mut chosen: Vec<String> = names.iter().map(|name| identifier(name)).collect();
    let mut taken = HashSet::new();
    let mut changed = Vec::new();
    for (index, name) in names.iter().enumerate() {
        if chosen[index] != *name || !taken.insert(chosen[index].clone()) {
            changed.push(index);
        }
    }
    let mut copies: HashMap<String, usize> = HashMap::new();
    for index in changed {
        let stem = chosen[index].clone();
        let copy = copies.entry(stem.clone()).or_insert(1);
        while !taken.insert(chosen[index].clone()) {
            *copy += 1;
            chosen[index] = format!("{stem}_{copy}");
        }
    }
    chosen
}

pub(super) fn identifier(name: &str) -> String {
    let spelt: String = name.chars().map(in_ascii).collect();
    let words: Vec<&str> = spelt
        .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let mut plain = words.join("_");
    if !plain.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        plain.insert(0, 'n');
    }
    if KEYWORDS.split(' ').any(|keyword| keyword == plain) {
        plain.push('_');
    }
    plain
}

/// A letter of any other script goes by its code point.
fn in_ascii(letter: char) -> String {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&letter);
    if is_accent {
        return String::new();
    }
    if letter.is_ascii() || !letter.is_alphanumeric() {
        return letter.to_string();
    }
    let small = letter.to_lowercase().next().unwrap_or(letter);
    let known = SPELLINGS.iter().find(|(_, letters)| letters.contains(small));
    let mut spelling = match known {
        Some((spelling, _)) => (*spelling).to_owned(),
        None if small.is_ascii() => small.to_string(),
        None => return format!("u{:04X}", u32::from(letter)),
    };
    if let Some(initial) = spelling.get_mut(..1).filter(|_| letter.is_uppercase()) {
        initial.make_ascii_uppercase();
    }
    spelling
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_script_stay_apart_and_can_be_traced() {
        let names = ["down@Щёлково", "Zürich", "Zu\u{308}rich Süd", "Łódź", "Αθήνα", "東京", "İzmir", "1st"];
        let expected =
            ["down_Shchelkovo", "Zurich", "Zurich_Sud", "Lodz", "Athina", "u6771u4EAC", "Izmir", "n1st"];
        assert_eq!(identifiers(&names), expected);
    }

    #[test]
    fn a_valid_name_is_never_given_to_another_node() {
        let names = ["a b", "a_b", "a-b", "a_b_2", "in", "in_", "inn", "a_b"];
        let expected = ["a_b_3", "a_b", "a_b_4", "a_b_2", "in__2", "in_", "inn", "a_b_5"];
        assert_eq!(identifiers(&names), expected);
    }
}
