//! The occurrences in a statement that does not parse: its variables, and the names outside all parentheses.

use super::{Entity, Occurrence, Role, spelling};
use crate::syntax::{Indicator, Lexeme, Source, Span, Token};

pub fn statement(source: &Source, tokens: &[Lexeme], statement: Span, found: &mut Vec<Occurrence>) {
    // The atom whose arguments are being counted.
    let (mut depth, mut atom) = (0u32, None);
    for (at, &Lexeme { token, span: name }) in tokens.iter().enumerate() {
        let mut adds_argument = false;
        match (token, source.slice(name)) {
            (Token::Variable, text) => {
                let entity = Entity::Variable(text.into(), statement.start);
                found.push(Occurrence { entity, role: Role::Use, name, statement });
            }
            (Token::Name | Token::Quoted, _) if depth == 0 => {
                let negated = at > 0 && source.slice(tokens[at - 1].span) == "-";
                let entity = Entity::Predicate(Indicator { name: spelling(source, name), arity: 0, negated });
                let role = if at == usize::from(negated) { Role::Definition } else { Role::Use };
                atom = Some(found.len());
                found.push(Occurrence { entity, role, name, statement });
            }
            (_, "(" | "[") => (adds_argument, depth) = (depth == 0, depth + 1),
            (_, ")" | "]") => depth = depth.saturating_sub(1),
            (_, ",") if depth == 1 => adds_argument = true,
            _ if depth == 0 => atom = None,
            _ => {}
        }
        if let Some(Entity::Predicate(indicator)) = atom.map(|atom| &mut found[atom].entity) {
            indicator.arity += u32::from(adds_argument);
        }
    }
}
