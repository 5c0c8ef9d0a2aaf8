//! `railnet play`.

use std::io::{BufRead, IsTerminal, Read};

use crate::analysis::MOST_MARKINGS;
use crate::cli::invocation::Invocation;
use crate::cli::subject::{Either, Subject};
use crate::cli::{Outcome, console, settings};
use crate::fault::Result;
use crate::message::message;
use crate::proof::{TokenGame, supervised};

const HELP: &str = "\
Type a move's number or its name, or:
  show                             the state and the possible moves
  undo, reset, help, quit";
const RAILWAY_HELP: &str = "\
  admit SERVICE [to track N]       let a train in
  move SERVICE SECTION [to PLACE]  let its train there go on, to a section or to track N
In the detailed model, a move is a route and then a signal:
  route SERVICE SECTION [to PLACE] give the train there a route, which calls the points
  points STATION SIDE TRACK        throw points, as in `points beta left 2`
  signal SERVICE SECTION           clear its signal; SECTION may be `outside`
  run                              let trains and points go on until all wait for you";
const LONGEST_LINE: u64 = 10_000;
const MOST_MOVES_SHOWN: usize = 40;

#[derive(clap::Args)]
pub(in crate::cli) struct Play {
    #[command(flatten)]
    input: Either,
}

fn show(game: &TokenGame) {
    console::bullets(game.state());
    let moves = game.moves();
    console::say(if moves.is_empty() { "Nothing can move: this is a deadlock." } else { "Possible moves:" });
    console::bullets(
        (1..).zip(&moves).take(MOST_MOVES_SHOWN).map(|(number, name)| format!("{number:2}. {name}")),
    );
    console::bullets(
        (moves.len() > MOST_MOVES_SHOWN).then(|| format!("and {} more", moves.len() - MOST_MOVES_SHOWN)),
    );
}

impl Play {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let shared = &self.input.shared;
        let (heading, help, mut game) = match self.input.open(invocation)? {
            Subject::Railway(file) => {
                let built = file.scenario.untimed_net()?;
                let heading = settings::untimed_heading(&built.layout.scenario, shared);
                (heading, format!("{HELP}\n  {RAILWAY_HELP}"), TokenGame::on_railway(built))
            }
            Subject::Net(file, _) => (
                file.net.name.clone(),
                HELP.to_owned(),
                TokenGame::on_net(supervised(
                    &file.net,
                    shared.one_supervisor()?,
                    shared.limit,
                    MOST_MARKINGS,
                )?),
            ),
        };
        console::say(format_args!("{heading}\nType `help` for the commands."));
        show(&game);
        let (mut input, mut bytes) = (std::io::stdin().lock(), Vec::new());
        while !console::is_closed() {
            console::write(b"\n> ");
            bytes.clear();
            if !matches!(input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes), Ok(1..)) {
                console::say("");
                break;
            }
            let line = String::from_utf8_lossy(&bytes);
            let line = line.trim_start_matches('\u{feff}').trim();
            if !input.is_terminal() {
                console::say(line);
            }
            let happened = match line.to_lowercase().as_str() {
                "quit" | "exit" => break,
                "help" | "?" => {
                    console::say(&help);
                    continue;
                }
                comment if comment.starts_with('#') => continue,
                "" | "show" => Ok(Vec::new()),
                "undo" => game.undo(),
                "reset" => game.reset(),
                _ => game.command(line),
            };
            match happened {
                Ok(sentences) => {
                    for sentence in &sentences {
                        console::say(sentence);
                    }
                    show(&game);
                }
                Err(refusal) => console::say(message!("Refused: {}", refusal)),
            }
        }
        Ok(Outcome::Done)
    }
}
