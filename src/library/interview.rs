//! Asks for a query's askable inputs one at a time.

use std::fmt;

use super::{Answer, Error, Explanation, Program, Query, Question, Reply, Unknown, Verdict};

/// The most answers that are kept.
const MOST_ANSWERS: usize = 1000;

/// A query whose `#askable` inputs are asked for, the most decisive first, until the verdict is settled.
///
/// ```
/// use coasp::{Dialect, Program, Query, Reply, Verdict};
///
/// let rules = "#askable resident(P), age(P,Years). #pred age(P,Y) :: '@(P) is @(Y) years old'.
///              may_vote(P) :- resident(P), age(P,Y), Y >= 18.";
/// let mut interview = Program::from_text(rules, Dialect::Prolog)?.interview(&Query::new("may_vote(ann)"))?;
/// let first = interview.next_question().unwrap().clone();
/// interview.reply(&first, Reply::DontKnow)?;
/// let second = interview.next_question().unwrap().clone();
/// assert_eq!(second.words(), "Fill in the number: ann is ____ years old");
/// interview.reply(&second, second.read_reply("17")?)?;
/// assert_eq!((interview.verdict(), interview.next_question()), (Verdict::No, None));
/// assert!(interview.explain()?.english().contains("(17) is less than 18"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Interview {
    program: Program,
    /// The first, and one after each reply.
    stages: Vec<Stage>,
    replies: Vec<(Question, Reply)>,
}

/// A query with the replies so far, and what is known of it.
struct Stage {
    query: Query,
    answers: Vec<Answer>,
    unknown: Option<Unknown>,
    questions: Vec<Question>,
    /// Those that can change only the answers.
    further: Vec<Question>,
}

impl Stage {
    fn of(program: &Program, query: Query) -> Result<Self, Error> {
        let mut search = program.ask(&query)?;
        let (questions, further) = (search.questions().to_vec(), search.further_questions().to_vec());
        let (mut answers, mut unknown) = (Vec::new(), None);
        // Where no input is open, more answers could only be looked for without end.
        let wanted = if search.is_assessed() { MOST_ANSWERS } else { 1 };
        for answer in search.by_ref().take(wanted) {
            answer.map_or_else(|reason| unknown = Some(reason), |answer| answers.push(answer));
        }
        Ok(Self { query, answers, unknown, questions, further })
    }
}

impl Program {
    /// Starts an interview, on a copy of the program. The query's limits apply to each step of it.
    pub fn interview(&self, query: &Query) -> Result<Interview, Error> {
        Interview::new(self.copy(&query.limits)?, query)
    }
}

impl Interview {
    pub(crate) fn new(program: Program, query: &Query) -> Result<Self, Error> {
        Ok(Self { stages: vec![Stage::of(&program, query.clone())?], program, replies: Vec::new() })
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    fn stage(&self) -> &Stage {
        &self.stages[self.replies.len()]
    }

    /// It is yes or no once every way of answering the rest agrees.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(!self.answers().is_empty(), self.stage().unknown.is_some())
    }

    /// The answers that hold however the rest is answered.
    pub fn answers(&self) -> &[Answer] {
        &self.stage().answers
    }

    /// Why the verdict is not settled, or why there may be more answers.
    pub fn unknown(&self) -> Option<&Unknown> {
        self.stage().unknown.as_ref()
    }

    /// The inputs whose reply can still change the verdict, the most decisive first.
    pub fn questions(&self) -> &[Question] {
        &self.stage().questions
    }

    /// The first of those that has not been answered with [`Reply::DontKnow`]. After a yes, it is one that can add to the
    /// answers. `None` ends the interview.
    pub fn next_question(&self) -> Option<&Question> {
        let is_passed = |question: &Question| {
            self.replies
                .iter()
                .any(|(own, reply)| *reply == Reply::DontKnow && own.literal() == question.literal())
        };
        let further = self.stage().further.iter().filter(|_| self.verdict() == Verdict::Yes);
        self.questions().iter().chain(further).find(|question| !is_passed(question))
    }

    /// Answers a question, which need not be the next. After an error the interview is as it was.
    pub fn reply(&mut self, question: &Question, reply: Reply) -> Result<(), Error> {
        let query =
            question.literal_for(&reply)?.into_iter().fold(self.stage().query.clone(), Query::given_term);
        self.stages.push(Stage::of(&self.program, query)?);
        self.replies.push((question.clone(), reply));
        Ok(())
    }

    /// Takes back the latest reply, and returns it with its question.
    pub fn back(&mut self) -> Option<(Question, Reply)> {
        self.replies.pop().inspect(|_| drop(self.stages.pop()))
    }

    /// The replies so far, oldest first.
    pub fn replies(&self) -> &[(Question, Reply)] {
        &self.replies
    }

    /// Why the first answer holds, or why there is none. It is an error while the verdict is unknown.
    pub fn explain(&self) -> Result<Explanation, Error> {
        let query = &self.stage().query;
        let explanation = match self.program.ask_why_not(query)? {
            Some(why_not) => why_not,
            None => {
                let mut answers = self.program.ask(query)?;
                answers.next().transpose().and_then(|_| answers.explain())
            }
        };
        explanation.map_err(Unknown::into_error)
    }
}

impl fmt::Debug for Interview {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Interview").field("replies", &self.replies).finish_non_exhaustive()
    }
}
