//! `#input`: the name of a table, and the name and type of each of its columns.

use strum::{EnumString, IntoStaticStr, VariantNames};

use super::heading::key;
use crate::syntax::ast::{Ast, Kind, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Source, Span, literal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Type {
    Text,
    Integer,
    Number,
    Money,
    Percent,
    Boolean,
    Date,
    DateTime,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: String,
    pub kind: Type,
    pub is_optional: bool,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub columns: Vec<Column>,
    pub span: Span,
}

impl Type {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Number | Self::Money | Self::Percent)
    }
}

impl Column {
    pub fn type_name(&self) -> String {
        if self.is_optional { format!("optional({})", self.kind.name()) } else { self.kind.name().into() }
    }
}

impl Declaration {
    /// Reads the rows of the directive at `span`.
    pub fn read(source: &Source, ast: &Ast, rows: Nodes, span: Span) -> Result<Self, Diagnostic> {
        let malformed = |span| Diagnostic::error("expected `#input name(column:type, …).`").at(span);
        let Some(Kind::Call(name, arguments)) = ast.only(rows).map(|only| ast[only].kind) else {
            return Err(malformed(span));
        };
        let text = |node: NodeId| source.slice(ast[node].span);
        let word = |node: NodeId| match ast[node].kind {
            Kind::Name | Kind::Variable => Ok(text(node).to_owned()),
            Kind::Quoted | Kind::String => literal::unquote(text(node))
                .map(String::from)
                .map_err(|error| Diagnostic::error(error.to_string()).at(ast[node].span)),
            _ => Err(malformed(ast[node].span)),
        };
        let mut columns: Vec<Column> = Vec::new();
        for item in ast.items(arguments) {
            let Kind::Binary(Operator::Colon, name, kind) = ast[item].kind else {
                return Err(malformed(ast[item].span));
            };
            let inner = match ast[kind].kind {
                Kind::Call(wrapper, inner) if text(wrapper) == "optional" => ast.only(inner),
                _ => None,
            };
            let written = inner.unwrap_or(kind);
            let kind = text(written).parse().map_err(|_| {
                Diagnostic::error(format!("`{}` is not the type of a column", text(written)))
                    .at(ast[written].span)
                    .help(format!("the types are {}, and optional(TYPE)", Type::VARIANTS.join(", ")))
            })?;
            let name = word(name)?;
            if columns.iter().any(|other| key(&other.name) == key(&name)) {
                return Err(Diagnostic::error(format!("two columns are named `{name}`")).at(ast[item].span));
            }
            columns.push(Column { name, kind, is_optional: inner.is_some() });
        }
        if columns.is_empty() { Err(malformed(span)) } else { Ok(Self { name: word(name)?, columns, span }) }
    }
}

/// The directive that declares a table.
pub fn text<'a>(name: &str, columns: impl Iterator<Item = &'a Column>) -> String {
    let column = |column: &Column| {
        let is_word = column.name.starts_with(char::is_lowercase)
            && column.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            && column.name != "not";
        let mut name = String::new();
        if is_word {
            name.push_str(&column.name)
        } else {
            super::push_atom(&column.name, &mut name)
        }
        format!("{name}:{}", column.type_name())
    };
    format!("#input {name}({}).", columns.map(column).collect::<Vec<_>>().join(", "))
}
