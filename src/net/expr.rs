//! Expressions over a marking, for rates, weights and stop conditions.

use super::PlaceId;

/// A number that may depend on the marking. As a condition, zero is false.
#[derive(Debug, Clone, PartialEq)]
pub struct Expr(Node);

#[derive(Debug, Clone, PartialEq)]
enum Node {
    Number(f64),
    Tokens(PlaceId),
    Binary(Operator, Box<[Expr; 2]>),
    Floor(Box<Expr>),
    /// A condition, the value if it holds, and the value if not.
    If(Box<[Expr; 3]>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Min => "Min",
            Self::Max => "Max",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::And => "&&",
            Self::Or => "||",
        }
    }

    fn gives_truth(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Min | Self::Max)
    }

    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::Less => f64::from(left < right),
            Self::LessOrEqual => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::GreaterOrEqual => f64::from(left >= right),
            Self::Equal => f64::from(left == right),
            Self::NotEqual => f64::from(left != right),
            Self::And => f64::from(left != 0.0 && right != 0.0),
            Self::Or => f64::from(left != 0.0 || right != 0.0),
        }
    }
}

impl From<f64> for Expr {
    fn from(number: f64) -> Self {
        Self(Node::Number(number))
    }
}

impl Expr {
    /// The number of tokens in a place.
    pub fn tokens(place: PlaceId) -> Self {
        Self(Node::Tokens(place))
    }

    pub(crate) fn binary(operator: Operator, left: Self, right: Self) -> Self {
        match (left.constant(), right.constant()) {
            (Some(left), Some(right)) => operator.apply(left, right).into(),
            _ => Self(Node::Binary(operator, Box::new([left, right]))),
        }
    }

    pub(crate) fn floor(self) -> Self {
        match self.constant() {
            Some(number) => number.floor().into(),
            None => Self(Node::Floor(Box::new(self))),
        }
    }

    pub(crate) fn choose(condition: Self, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(0.0) => otherwise,
            Some(_) => then,
            None => Self(Node::If(Box::new([condition, then, otherwise]))),
        }
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        match self.0 {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Whether it is a comparison or joins some, and so is 0 or 1.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(self.0, Node::Binary(operator, _) if operator.gives_truth())
    }

    #[inline]
    pub(crate) fn value(&self, marking: &[u32]) -> f64 {
        match &self.0 {
            Node::Number(number) => *number,
            Node::Tokens(place) => f64::from(marking[place.index()]),
            Node::Binary(operator, sides) => operator.apply(sides[0].value(marking), sides[1].value(marking)),
            Node::Floor(inner) => inner.value(marking).floor(),
            Node::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                if condition.value(marking) != 0.0 { then.value(marking) } else { otherwise.value(marking) }
            }
        }
    }

    /// The places that the value depends on.
    pub(crate) fn reads(&self) -> Vec<PlaceId> {
        match &self.0 {
            Node::Number(_) => Vec::new(),
            Node::Tokens(place) => vec![*place],
            Node::Binary(_, sides) => sides.iter().flat_map(Self::reads).collect(),
            Node::Floor(inner) => inner.reads(),
            Node::If(parts) => parts.iter().flat_map(Self::reads).collect(),
        }
    }

    /// The expression in GreatSPN's grammar, which keeps truth values, integers and reals apart.
    pub(crate) fn text(&self, name_of: &dyn Fn(PlaceId) -> String) -> String {
        match self.constant() {
            Some(number) if number <= f64::from(i32::MAX) => format!("{number}"),
            _ => self.number_text(name_of),
        }
    }

    fn number_text(&self, name_of: &dyn Fn(PlaceId) -> String) -> String {
        match &self.0 {
            Node::Number(number) => real_text(*number),
            Node::Tokens(place) => format!("#{}", name_of(*place)),
            Node::Floor(inner) => format!("Floor[{}]", inner.number_text(name_of)),
            Node::If(parts) => {
                let (then, otherwise) = (parts[1].number_text(name_of), parts[2].number_text(name_of));
                format!("If[{}, {then}, {otherwise}]", parts[0].truth_text(name_of))
            }
            Node::Binary(operator, _) if operator.gives_truth() => {
                format!("If[{}, 1.0, 0.0]", self.truth_text(name_of))
            }
            Node::Binary(operator, sides) => {
                let (left, right) = (sides[0].number_text(name_of), sides[1].number_text(name_of));
                match operator {
                    Operator::Min | Operator::Max => format!("{}[{left}, {right}]", operator.symbol()),
                    // The grammar would take this for a division of integers.
                    Operator::Divide if sides.iter().all(Self::is_integer) => {
                        format!("((1.0 * {left}) / {right})")
                    }
                    _ => format!("({left} {} {right})", operator.symbol()),
                }
            }
        }
    }

    fn truth_text(&self, name_of: &dyn Fn(PlaceId) -> String) -> String {
        let (operator, [left, right]) = match &self.0 {
            Node::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                (operator, sides.each_ref().map(|side| side.truth_text(name_of)))
            }
            Node::Binary(operator, sides) if operator.gives_truth() => {
                (operator, sides.each_ref().map(|side| side.number_text(name_of)))
            }
            _ => return format!("({} != 0.0)", self.number_text(name_of)),
        };
        format!("({left} {} {right})", operator.symbol())
    }

    /// Whether GreatSPN takes the text of this expression for an integer.
    fn is_integer(&self) -> bool {
        match &self.0 {
            Node::Number(_) => false,
            Node::Tokens(_) | Node::Floor(_) => true,
            Node::If(parts) => parts[1..].iter().all(Self::is_integer),
            Node::Binary(Operator::Divide, _) => false,
            Node::Binary(operator, sides) => !operator.gives_truth() && sides.iter().all(Self::is_integer),
        }
    }
}

fn real_text(number: f64) -> String {
    if number < 0.0 {
        // In GreatSPN's grammar a leading minus covers the whole sum after it.
        format!("(0.0 - {})", real_text(-number))
    } else if number.is_nan() {
        "(0.0 / 0.0)".to_owned()
    } else if number.is_infinite() {
        "(1.0 / 0.0)".to_owned()
    } else if number.fract() == 0.0 {
        format!("{:.1}", number.abs())
    } else {
        format!("{number}")
    }
}
