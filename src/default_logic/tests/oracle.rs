//! Random theories as text, and their extensions by Reiter's definition on truth tables.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

const ATOMS: usize = 6;

/// A set of valuations of the atoms, one a bit.
type Table = u64;

pub struct Sentence {
    pub text: String,
    pub table: Table,
}

pub struct Rule {
    prerequisite: Option<Sentence>,
    justifications: Vec<Sentence>,
    consequent: Sentence,
}

pub struct Case {
    facts: Vec<Sentence>,
    rules: Vec<Rule>,
}

/// An extension's generating defaults, from 1, and its models.
pub type Expected = (Vec<usize>, Table);

pub fn entails(theory: Table, sentence: &Sentence) -> bool {
    theory & !sentence.table == 0
}

pub struct Generator {
    pub random: StdRng,
    pub atoms: usize,
    /// The chance that a formula may have any connective.
    pub disjunctive: f64,
}

impl Generator {
    fn literal(&mut self) -> Sentence {
        if self.random.random_bool(0.02) {
            let value = self.random.random_bool(0.5);
            return Sentence { text: value.to_string(), table: if value { !0 } else { 0 } };
        }
        let (atom, negated) =
            (self.random.random_range(0..self.atoms.min(ATOMS)), self.random.random_bool(0.4));
        let table = (0..64).filter(|row| (row >> atom & 1 == 1) != negated).map(|row| 1 << row).sum();
        Sentence { text: format!("{}p{atom}", if negated { "!" } else { "" }), table }
    }

    fn compound(&mut self, depth: u32, is_free: bool) -> Sentence {
        if depth == 0 || self.random.random_bool(if is_free { 0.3 } else { 0.75 }) {
            return self.literal();
        }
        let (left, right) = (self.compound(depth - 1, is_free), self.compound(depth - 1, is_free));
        let (symbol, table) = match if is_free { self.random.random_range(0..6) } else { 0 } {
            0 => ("&&", left.table & right.table),
            1 | 2 => ("||", left.table | right.table),
            3 | 4 => ("=>", !left.table | right.table),
            _ => ("<=>", !(left.table ^ right.table)),
        };
        let text = format!("({} {symbol} {})", left.text, right.text);
        if is_free && self.random.random_bool(0.15) {
            return Sentence { text: format!("!{text}"), table: !table };
        }
        Sentence { text, table }
    }

    pub fn sentence(&mut self) -> Sentence {
        let is_free = self.random.random_bool(self.disjunctive);
        self.compound(2, is_free)
    }

    fn rule(&mut self) -> Rule {
        let prerequisite = self.random.random_bool(0.4).then(|| self.sentence());
        let consequent = self.sentence();
        let mut justifications = Vec::new();
        if self.random.random_bool(0.6) {
            justifications.push(Sentence { text: consequent.text.clone(), ..consequent });
        }
        for _ in 0..[0, 0, 1, 1, 2][self.random.random_range(0..5)] {
            justifications.push(self.sentence());
        }
        Rule { prerequisite, justifications, consequent }
    }

    /// The two normal defaults for a formula and for its negation.
    fn rivals(&mut self) -> [Rule; 2] {
        let Sentence { text, table } = self.sentence();
        [(format!("!{text}"), !table), (text, table)].map(|(text, table)| Rule {
            prerequisite: None,
            justifications: vec![Sentence { text: text.clone(), table }],
            consequent: Sentence { text, table },
        })
    }

    pub fn case(&mut self) -> Case {
        let facts = (0..self.random.random_range(0..4)).map(|_| self.sentence()).collect();
        let pairs = self.random.random_range(0..4);
        let mut rules: Vec<Rule> =
            (0..self.random.random_range(0..11 - 2 * pairs)).map(|_| self.rule()).collect();
        rules.extend((0..pairs).flat_map(|_| self.rivals()));
        rules.shuffle(&mut self.random);
        Case { facts, rules }
    }
}

impl Case {
    pub fn text(&self) -> String {
        let facts = self.facts.iter().map(|fact| format!("{};\n", fact.text));
        let rules = self.rules.iter().map(|Rule { prerequisite, justifications, consequent }| {
            let justifications: Vec<&str> = justifications.iter().map(|it| it.text.as_str()).collect();
            let prerequisite = prerequisite.as_ref().map_or("", |it| &it.text);
            format!("{prerequisite} : {} -> {};\n", justifications.join(", "), consequent.text)
        });
        facts.chain(rules).collect()
    }

    fn objective(&self) -> Table {
        self.facts.iter().fold(!0, |all, fact| all & fact.table)
    }

    /// Reiter's operator, with the defaults that it applies.
    fn gamma(&self, context: Table) -> Expected {
        let (mut applied, mut theory) = (Vec::new(), self.objective());
        while let Some((number, rule)) = (1..).zip(&self.rules).find(|(number, rule)| {
            !applied.contains(number)
                && rule.prerequisite.as_ref().is_none_or(|prerequisite| entails(theory, prerequisite))
                && rule.justifications.iter().all(|justification| context & justification.table != 0)
        }) {
            applied.push(number);
            theory &= rule.consequent.table;
        }
        applied.sort_unstable();
        (applied, theory)
    }

    /// The fixed points of the operator, sorted.
    pub fn extensions(&self) -> Vec<Expected> {
        let mut contexts = vec![self.objective()];
        for rule in &self.rules {
            contexts.extend(contexts.clone().into_iter().map(|context| context & rule.consequent.table));
            contexts.sort_unstable();
            contexts.dedup();
        }
        let fixed = |context| Some(self.gamma(context)).filter(|image| image.1 == context);
        let mut extensions: Vec<Expected> = contexts.into_iter().filter_map(fixed).collect();
        extensions.sort_unstable();
        extensions
    }
}
