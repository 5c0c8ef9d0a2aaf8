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

    pub(crate) fn constant(&self) -> Option<f64> {
        match self.0 {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn value(&self, marking: &[u32]) -> f64 {
        match &self.0 {
            Node::Number(number) => *number,
            Node::Tokens(place) => f64::from(marking[place.index()]),
            Node::Binary(operator, sides) => operator.apply(sides[0].value(marking), sides[1].value(marking)),
        }
    }

    /// The places that the value depends on.
    pub(crate) fn reads(&self) -> Vec<PlaceId> {
        match &self.0 {
            Node::Number(_) => Vec::new(),
            Node::Tokens(place) => vec![*place],
            Node::Binary(_, sides) => sides.iter().flat_map(Self::reads).collect(),
        }
    }

    /// The expression as GreatSPN writes it.
    pub(crate) fn text(&self, name_of: &dyn Fn(PlaceId) -> String) -> String {
        match &self.0 {
            Node::Number(number) => format!("{number}"),
            Node::Tokens(place) => format!("#{}", name_of(*place)),
            Node::Binary(operator, sides) => {
                let (left, right) = (sides[0].text(name_of), sides[1].text(name_of));
                match operator {
                    Operator::Min | Operator::Max => format!("{}[{left}, {right}]", operator.symbol()),
                    _ => format!("({left} {} {right})", operator.symbol()),
                }
            }
        }
    }
}
