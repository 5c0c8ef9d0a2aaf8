//! Parses rates, counts and stop conditions, in the spelling of GreatSPN, of PIPE, or plain.

use crate::fault::{Result, refuse};
use crate::net::{Expr, Operator};

/// Evaluation recurses, so these two bound its stack.
const DEEPEST: usize = 100;
const MOST_TERMS: usize = 4000;

/// From the loosest binding to the tightest. A symbol comes before any that it starts with.
const LEVELS: [&[(&str, Operator)]; 5] = [
    &[("||", Operator::Or), ("|", Operator::Or), ("or ", Operator::Or)],
    &[("&&", Operator::And), ("&", Operator::And), ("and ", Operator::And)],
    &[
        ("<=", Operator::LessOrEqual),
        (">=", Operator::GreaterOrEqual),
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("<", Operator::Less),
        (">", Operator::Greater),
        ("=", Operator::Equal),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide)],
];
const COMPARISON: usize = 2;

/// How an expression mentions a name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mention<'a> {
    Bare,
    /// After a `#`, so that it must be a place. PIPE may add the colour to count.
    Tokens {
        colour: Option<&'a str>,
    },
}

/// Gives the meaning of a name.
pub(super) type Lookup<'a> = &'a dyn Fn(&str, Mention) -> Result<Expr>;

pub(super) fn parse(text: &str, lookup: Lookup) -> Result<Expr> {
    let mut parser = Parser { text, rest: text, lookup, depth: 0, terms: 0 };
    let expression = parser.binary(0)?;
    if parser.rest.trim().is_empty() { Ok(expression) } else { parser.unsupported() }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    lookup: Lookup<'a>,
    depth: usize,
    terms: usize,
}

impl<'a> Parser<'a> {
    fn unsupported<T>(&self) -> Result<T> {
        let start = |text: &str, letters: usize| text.trim().chars().take(letters).collect::<String>();
        let place = if self.rest.trim().is_empty() {
            "its end".to_owned()
        } else {
            format!("\"{}\"", start(self.rest, 20))
        };
        refuse!(
            "the expression \"{}\" is not supported at {place}; use numbers, names, #place, + - * /, comparisons, && || !, Min, Max, Floor, Ceil and If",
            start(self.text, 100)
        )
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { self.unsupported() }
    }

    fn binary(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.nested() };
        let mut left = self.binary(level + 1)?;
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.take(symbol)) {
            left = Expr::binary(*operator, left, self.binary(level + 1)?);
            // `1 < p < 3` does not mean what it seems to.
            if level == COMPARISON {
                break;
            }
        }
        Ok(left)
    }

    fn nested(&mut self) -> Result<Expr> {
        (self.depth, self.terms) = (self.depth + 1, self.terms + 1);
        if self.depth > DEEPEST || self.terms > MOST_TERMS {
            refuse!("an expression has more than {MOST_TERMS} terms or {DEEPEST} levels; simplify it");
        }
        let term = self.term();
        self.depth -= 1;
        term
    }

    fn term(&mut self) -> Result<Expr> {
        if self.take("-") {
            return self.nested().map(negated);
        }
        if self.take("!") {
            return Ok(Expr::binary(Operator::Equal, self.binary(COMPARISON)?, 0.0.into()));
        }
        if self.take("(") {
            let inner = self.binary(0)?;
            return self.expect(")").map(|()| inner);
        }
        if self.take("#") {
            let is_bracketed = self.take("(");
            let name = self.name()?;
            let mut colour = None;
            if is_bracketed {
                if self.take(",") {
                    colour = Some(self.name()?);
                }
                self.expect(")")?;
            }
            return (self.lookup)(name, Mention::Tokens { colour });
        }
        if let Some(number) = self.number() {
            return Ok(number.into());
        }
        let (before, name) = (self.rest, self.name()?);
        let Some((_, close)) = [("(", ")"), ("[", "]")].into_iter().find(|(open, _)| self.take(open)) else {
            return (self.lookup)(name, Mention::Bare);
        };
        let result = match name.to_lowercase().as_str() {
            "min" => self.extreme(Operator::Min)?,
            "max" => self.extreme(Operator::Max)?,
            "floor" => self.binary(0)?.floor(),
            "ceil" => negated(negated(self.binary(0)?).floor()),
            "if" => Expr::choose(self.binary(0)?, self.next_argument()?, self.next_argument()?),
            _ => {
                self.rest = before;
                return self.unsupported();
            }
        };
        self.expect(close).map(|()| result)
    }

    fn next_argument(&mut self) -> Result<Expr> {
        self.expect(",")?;
        self.binary(0)
    }

    /// The least or the greatest of any number of arguments.
    fn extreme(&mut self, operator: Operator) -> Result<Expr> {
        let mut result = self.binary(0)?;
        while self.take(",") {
            result = Expr::binary(operator, result, self.binary(0)?);
        }
        Ok(result)
    }

    fn number(&mut self) -> Option<f64> {
        let text = self.rest.trim_start();
        let digits = |from: usize| {
            from + text[from..].bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count()
        };
        let mut end = digits(0);
        if end > 0 && text[end..].starts_with(['e', 'E']) {
            end = digits(end + 1 + usize::from(text[end + 1..].starts_with(['+', '-'])));
        }
        let number = text[..end].parse().ok().filter(|_| !text[end..].starts_with(is_in_name))?;
        self.rest = &text[end..];
        Some(number)
    }

    fn name(&mut self) -> Result<&'a str> {
        let text = self.rest.trim_start();
        let split = match text.chars().next() {
            Some(quote @ ('"' | '\'')) => text[1..].split_once(quote),
            _ => Some(text.split_at(text.find(|letter| !is_in_name(letter)).unwrap_or(text.len()))),
        };
        let Some((name, rest)) = split.filter(|(name, _)| !name.is_empty()) else {
            return self.unsupported();
        };
        self.rest = rest;
        Ok(name)
    }
}

fn negated(value: Expr) -> Expr {
    Expr::binary(Operator::Subtract, 0.0.into(), value)
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || "_.@:".contains(letter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::PlaceId;

    fn value(text: &str) -> Result<f64> {
        read(text).map(|expression| expression.value(&[3, 10]))
    }

    fn read(text: &str) -> Result<Expr> {
        parse(text, &|name, _| Ok(Expr::tokens(PlaceId(u32::from(name != "p")))))
    }

    #[test]
    fn expressions_are_written_in_greatspns_grammar_and_read_back() {
        let cases = [
            ("1 + (p > 1)", "(1.0 + If[(#p > 1.0), 1.0, 0.0])", 2.0),
            ("p && q < 4", "If[((#p != 0.0) && (#q < 4.0)), 1.0, 0.0]", 0.0),
            ("p / q", "((1.0 * #p) / #q)", 0.3),
            ("p / 2", "(#p / 2.0)", 1.5),
            ("-1 + p", "((0.0 - 1.0) + #p)", 2.0),
            ("If[p, floor(q / 4), 1e10]", "If[(#p != 0.0), Floor[(#q / 4.0)], 10000000000.0]", 2.0),
        ];
        for (text, written, expected) in cases {
            assert_eq!(read(text).unwrap().text(&|place| ["p", "q"][place.index()].to_owned()), written);
            assert_eq!(value(written).unwrap(), expected, "{written}");
        }
    }

    #[test]
    fn operators_bind_as_in_arithmetic() {
        let cases = [
            ("1 + 2*p", 7.0),
            ("8 - p - 1", 4.0),
            ("12/p/2", 2.0),
            ("-p*2e-1*10", -6.0),
            ("Min[#p, 2] + max(#(q), 1)", 12.0),
            ("p > 2 && !'a b' < 4", 1.0),
            ("p = 1 or q <= 9", 0.0),
            ("Floor[q / p] + 10 * ceil(q / p)", 43.0),
            ("If[p == 3, 7, 1 / (p - 3)] + If[0, 1, 2]", 9.0),
        ];
        for (text, expected) in cases {
            assert!((value(text).unwrap() - expected).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "Sin[p]",
            "p ^ 2",
            "If[p, 1]",
            "Floor[p, 1]",
            "1 < p < 3",
            "(p",
            "",
            "p +",
            &"(".repeat(500),
            &"!".repeat(500),
            &"p+".repeat(5000),
        ] {
            assert!(value(text).is_err(), "{text}");
        }
    }
}
