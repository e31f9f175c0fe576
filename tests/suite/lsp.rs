//! `coasp lsp`, driven through its pipes as an editor would.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::command::command;

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    folder: TempDir,
    version: i32,
    /// The latest notification about each URI.
    published: BTreeMap<String, Value>,
}

impl Editor {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::create_dir(folder.path().join("lib")).unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let mut server = command(&["lsp"]).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Self { server, replies, folder, version: 0, published: BTreeMap::new() };
        editor.request("initialize", json!({ "capabilities": {}, "rootUri": editor.uri("") })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().display())
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn receive(&mut self) -> Option<Result<Value, String>> {
        match Message::read(&mut self.replies).unwrap().expect("the server has gone") {
            Message::Response(response) => {
                return Some(response.response_result.map_err(|error| error.message));
            }
            Message::Notification(notice) => {
                self.published.insert(notice.params["uri"].as_str()?.into(), notice.params)
            }
            Message::Request(_) => None,
        };
        None
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        let request = Request::new(1.into(), method.into(), parameters);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Waits for the diagnostics of the latest version, and gives each as its place and its message.
    fn diagnostics(&mut self, name: &str) -> Vec<String> {
        while self.published.get(&self.uri(name)).is_none_or(|latest| latest["version"] != self.version) {
            self.receive();
        }
        let all = self.published[&self.uri(name)]["diagnostics"].as_array().unwrap();
        all.iter().map(|it| format!("{} {}", span(&it["range"]), it["message"].as_str().unwrap())).collect()
    }

    fn open(&mut self, name: &str, text: &str) -> Vec<String> {
        self.version += 1;
        let document =
            json!({ "uri": self.uri(name), "languageId": "asp", "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name)
    }

    fn replace(&mut self, name: &str, line: u32, [start, end]: [u32; 2], text: &str) -> Vec<String> {
        self.version += 1;
        let range = json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } });
        let document = json!({ "uri": self.uri(name), "version": self.version });
        let changes = json!([{ "range": range, "text": text }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.diagnostics(name)
    }

    fn at(
        &mut self,
        method: &str,
        name: &str,
        [line, column]: [u32; 2],
        mut more: Value,
    ) -> Result<Value, String> {
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more["position"] = json!({ "line": line, "character": column });
        more["context"] = json!({ "includeDeclaration": true, "triggerKind": 1 });
        self.request(&format!("textDocument/{method}"), more)
    }

    fn places(&mut self, method: &str, name: &str, position: [u32; 2]) -> Vec<String> {
        let found = self.at(method, name, position, json!({})).unwrap();
        let place = |it: &Value| {
            format!("{} {}", &it["uri"].as_str().unwrap()[self.uri("").len()..], span(&it["range"]))
        };
        found.as_array().unwrap().iter().map(place).collect()
    }

    fn hover(&mut self, name: &str, position: [u32; 2]) -> String {
        self.at("hover", name, position, json!({})).unwrap()["contents"]["value"].as_str().unwrap().into()
    }

    fn rename(&mut self, name: &str, position: [u32; 2], new: &str) -> Result<Vec<String>, String> {
        let edit = self.at("rename", name, position, json!({ "newName": new }))?;
        let mut places = Vec::new();
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let file = &uri[self.uri("").len()..];
            places.extend(
                edits.as_array().unwrap().iter().map(|edit| format!("{file} {}", span(&edit["range"]))),
            );
        }
        places.sort();
        Ok(places)
    }

    fn words(&mut self, method: &str, name: &str, position: [u32; 2], key: &str) -> Vec<String> {
        let items = self.at(method, name, position, json!({})).unwrap();
        items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().into()).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.stdin = None;
        self.server.wait().unwrap();
    }
}

fn span(range: &Value) -> String {
    format!("{}:{}-{}", range["start"]["line"], range["start"]["character"], range["end"]["character"])
}

const GAME: &str = "#include \"lib/moves.lp\".\n#pred win(X) :: '@(X) ``` wins'.\nwin(X) :- move(X,Y), not win(Y).\nnode(a).";
const MOVES: &str = "move(X,X) :- node(X).\nmove(a,move).";

fn game() -> Editor {
    let other = "#include \"lib/moves.lp\". node(b). :- move(b,b).";
    Editor::new(&[
        ("game.lp", GAME),
        ("lib/moves.lp", MOVES),
        ("other.lp", other),
        ("apart.lp", "move(1,2)."),
    ])
}

#[test]
fn diagnostics_follow_the_unsaved_text() {
    let mut editor = game();
    assert_eq!(editor.open("game.lp", GAME), [""; 0]);
    let found = editor.replace("game.lp", 2, [10, 14], "mvoe");
    assert!(found[0].starts_with("2:10-") && found[0].contains("did you mean `move/2`?"), "{found:?}");
    assert!(editor.replace("game.lp", 2, [10, 14], "move,,")[0].starts_with("2:15-16 expected"));
    assert_eq!(editor.replace("game.lp", 2, [14, 16], ""), [""; 0]);
}

#[test]
fn an_included_file_is_read_with_its_includers() {
    let mut editor = game();
    assert_eq!(editor.open("lib/moves.lp", MOVES), [""; 0]);
    assert_eq!(editor.places("definition", "lib/moves.lp", [0, 14]), ["game.lp 3:0-4"]);
}

#[test]
fn names_are_followed_across_includes_and_not_into_terms_or_other_programs() {
    let mut editor = game();
    editor.open("game.lp", GAME);
    assert_eq!(editor.places("definition", "game.lp", [2, 11]), ["lib/moves.lp 0:0-4", "lib/moves.lp 1:0-4"]);
    let all = ["game.lp 2:10-14", "lib/moves.lp 0:0-4", "lib/moves.lp 1:0-4", "other.lp 0:37-41"];
    assert_eq!(editor.places("references", "game.lp", [2, 11]), all);
    assert_eq!(editor.rename("game.lp", [2, 11], "step").unwrap(), all);
    assert_eq!(editor.rename("game.lp", [1, 10], "Who").unwrap(), ["game.lp 1:10-11", "game.lp 1:19-20"]);
}

#[test]
fn a_rename_that_could_change_the_meaning_is_refused() {
    let mut editor = Editor::new(&[]);
    editor.open("a.lp", "p(X) :- q(X), member(X,[Y]), q(Y).\nq(1). r(1;2,3). s(1).\nt :- s(1),, p.");
    for (position, new, cause) in [
        ([0, 8], "r", "in use"),
        ([0, 2], "Y", "in use"),
        ([0, 8], "Big", "lower case"),
        ([0, 8], "a. b", "lower case"),
        ([0, 2], "x", "variable"),
        ([0, 15], "has", "does not define"),
        ([1, 6], "u", "pool"),
        ([1, 16], "u", "has an error"),
    ] {
        let refusal = editor.rename("a.lp", position, new).unwrap_err();
        assert!(refusal.contains(cause), "{new}: {refusal}");
    }
    assert_eq!(editor.rename("a.lp", [0, 8], "'Q r'").unwrap().len(), 3);
}

#[test]
fn it_stays_useful_beside_a_syntax_error() {
    let mut editor = game();
    assert_eq!(editor.open("game.lp", &format!("{GAME}\nlose(Who) :- node(Who), not wi")).len(), 1);
    let hover = editor.hover("game.lp", [2, 1]);
    assert!(
        hover.contains("open; 0 facts, 1 rule")
            && hover.contains("````prolog\n#pred win(X) :: '@(X) ``` wins'."),
        "{hover}"
    );
    assert!(editor.hover("game.lp", [4, 14]).contains("determined; 1 fact, 0 rules"));
    assert_eq!(editor.places("definition", "game.lp", [4, 14]), ["game.lp 3:0-4"]);
    assert_eq!(editor.words("documentSymbol", "game.lp", [0, 0], "name"), ["win/1", "node/1", "lose/1"]);
    let offers = editor.words("completion", "game.lp", [4, 30], "detail");
    assert!(
        ["win/1", "move/2", "member/2", "Who"].iter().all(|it| offers.contains(&it.to_string())),
        "{offers:?}"
    );
    assert!(!offers.contains(&"X".into()) && !offers.contains(&"wi/0".into()));
    assert!(editor.words("completion", "game.lp", [1, 1], "label").contains(&"abducible".into()));
}

#[test]
fn columns_count_utf16_units_of_the_editors_text() {
    let mut editor = Editor::new(&[]);
    let found = editor.open("a%20b.pl", "p('😀').\r\nq('😀', 'e\u{301}') :- p(_), cafe\u{301}(1).\r\n");
    assert!(found[0].starts_with("1:23-31 no fact or rule defines"), "{found:?}");
    assert_eq!(editor.places("references", "a%20b.pl", [1, 17]), ["a%20b.pl 0:0-1", "a%20b.pl 1:17-18"]);
    assert_eq!(editor.replace("a%20b.pl", 1, [23, 28], "p"), [""; 0]);
}

#[test]
fn a_bad_request_is_refused_and_a_shutdown_ends_it() {
    let mut editor = Editor::new(&[]);
    assert!(editor.request("textDocument/hover", json!({})).is_err());
    assert!(editor.request("no/such", json!({})).unwrap_err().contains("not supported"));
    assert_eq!(editor.at("hover", "absent.lp", [9, 9], json!({})), Ok(Value::Null));
    editor.request("shutdown", Value::Null).unwrap();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
