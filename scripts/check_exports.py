"""Check railnet's exports with two outside readers: pm4py for PNML, and Storm for PNPRO.

pip install pm4py stormpy
python3 scripts/check_exports.py target/release/railnet
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pm4py
import stormpy
import stormpy.gspn

# All trains have left exactly when the net is dead, which both tools can ask for.
TRAVERSAL = ["--timing", "race", "--opposing", "3", "--constant-rates"]


def railnet(program: Path, folder: Path, *arguments: str) -> Any:
    done = subprocess.run([program, *arguments], cwd=folder, stdout=subprocess.PIPE, check=True, text=True)
    return json.loads(done.stdout) if "--json" in arguments else None


def pm4py_agrees(program: Path, folder: Path) -> bool:
    railnet(program, folder, "export", "--limit", "3", "--to", "net.pnml")
    ours = railnet(program, folder, "verify", "net.pnml", "--json")["markings"]
    net, initial, _ = pm4py.read_pnml(str(folder / "net.pnml"), auto_guess_final_marking=True)
    theirs = len(pm4py.objects.petri_net.utils.reachability_graph.marking_flow_petri(net, initial)[0])
    print(f"PNML markings: railnet {ours}, pm4py {theirs}")
    return bool(ours == theirs)


def storm_agrees(program: Path, folder: Path) -> bool:
    railnet(program, folder, "export", *TRAVERSAL, "--to", "net.pnpro")
    ours = railnet(program, folder, "solve", "net.pnpro", "--stop", "dead", "--json")["rows"][0]["mean"]
    jani, _ = stormpy.gspn.build_jani_model(stormpy.gspn.load_gspn_file(folder / "net.pnpro"))
    question = stormpy.parse_property('Tmin=? [F "deadlock"]', jani)
    model = stormpy.build_model(jani)
    theirs = stormpy.model_checking(model, question)[model.initial_states[0]]
    print(f"PNPRO time until all trains have left: railnet {ours}, Storm {theirs}")
    return math.isclose(ours, theirs, rel_tol=1e-5)


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        agreements = [check(program, Path(folder)) for check in (pm4py_agrees, storm_agrees)]
    sys.exit(not all(agreements))


if __name__ == "__main__":
    main()
