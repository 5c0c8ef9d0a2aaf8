//! `railnet play`.

use super::Answer;
use super::session::Session;
use super::subject::Subject;
use crate::analysis::MOST_MARKINGS;
use crate::fault::Result;
use crate::message::message;
use crate::proof::TokenGame;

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
const MOST_MOVES_SHOWN: usize = 40;

/// What has just happened, how things stand, and what can move.
fn situation(happened: Vec<String>, game: &TokenGame) -> String {
    let (mut lines, moves) = (happened, game.moves());
    lines.extend(game.state().into_iter().map(|line| format!("  {line}")));
    lines.push(
        if moves.is_empty() { "Nothing can move: this is a deadlock." } else { "Possible moves:" }.to_owned(),
    );
    for (number, name) in (1..).zip(&moves).take(MOST_MOVES_SHOWN) {
        lines.push(format!("  {number:2}. {name}"));
    }
    if moves.len() > MOST_MOVES_SHOWN {
        lines.push(format!("  and {} more", moves.len() - MOST_MOVES_SHOWN));
    }
    lines.join("\n") + "\n"
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (heading, help, mut game) = match session.railway_or_net()? {
        Subject::Railway(file) => {
            let built = file.scenario.untimed_net()?;
            let heading = session.untimed_heading(&built.layout.scenario);
            (heading.stored(), format!("{HELP}\n  {RAILWAY_HELP}\n"), TokenGame::on_railway(built))
        }
        Subject::Net(file, _) => {
            let net = session.supervised(&file.net, MOST_MARKINGS)?;
            (file.net.name, format!("{HELP}\n"), TokenGame::on_net(net))
        }
    };
    let mut shown = situation(vec![heading, "Type `help` for the commands.".to_owned()], &game);
    while let Some(line) = session.host.converse(&format!("{shown}\n> ")) {
        let line = line.trim_start_matches('\u{feff}').trim();
        let happened = match line.to_lowercase().as_str() {
            "quit" | "exit" => break,
            "help" | "?" => {
                shown.clone_from(&help);
                continue;
            }
            comment if comment.starts_with('#') => {
                shown.clear();
                continue;
            }
            "" | "show" => Ok(Vec::new()),
            "undo" => game.undo(),
            "reset" => game.reset(),
            _ => game.command(line),
        };
        shown = match happened {
            Ok(sentences) => situation(sentences, &game),
            Err(refusal) => message!("Refused: {}\n", refusal).stored(),
        };
    }
    Ok(Answer::default())
}
