"""A program that stands in for omc, as a ZeroMQ server or on a batch script.

It gives the replies that OpenModelica 1.25 gives to the few calls that we make, and refuses any
other text. plan.json, beside its bin folder, names a fault and the file to hand out as the FMU.
Each call is added to calls.jsonl there.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STRING = r'"((?:\\["\\]|[^"\\])*)"'
CALLS = {
    "cd": rf"cd\({STRING}\)",
    "options": rf"setCommandLineOptions\({STRING}\)",
    "load": rf"loadFile\({STRING}\)",
    "library": r"loadModel\((\w+)\)",
    "build": r'buildModelFMU\(([\w.]+), version="2.0", fmuType="me_cs", '
    r'fileNamePrefix="([A-Za-z_]\w*)", platforms=\{"static"\}\)',
}
# fault: (the call that it strikes, kind, id, line in the file loaded last, message)
FAULTS = {
    "syntax": ("load", "syntax", 2, 13, "Missing token: SEMICOLON"),
    "variable": ("build", "translation", 5, 12, "Variable tauu not found in scope Shaft."),
    "unbalanced": ("build", "symbolic", 32, 0, "Too few equations, under-determined system."),
    "class": ("build", "translation", 3, 0, "Class Lib.Nope not found in scope <top>."),
    "cmake": ("build", "scripting", 35, 0, "Internal error Failed to get version from cmake"),
    "make": ("build", "scripting", 7, 0, "Error building simulator. Build log:\nmake: not found"),
    "recovers": ("build", "symbolic", 33, 0, "The initialization problem is singular."),
    "lto": ("build", "scripting", 7, 0, "Error building simulator. Build log:\nno LTO plugin"),
    "library": ("library", "scripting", 7, 0, "Failed to load package Modelica (default)."),
}
UNSOLVED = "Variable x does not have any remaining equation to be solved in."
RECORD = """record OpenModelica.Scripting.ErrorMessage
    info = record OpenModelica.Scripting.SourceInfo
    filename = "{file}",
    readonly = false,
    lineStart = {line},
    columnStart = 3,
    lineEnd = {line},
    columnEnd = 3
end OpenModelica.Scripting.SourceInfo;,
    message = "{text}",
    kind = .OpenModelica.Scripting.ErrorKind.{kind},
    level = .OpenModelica.Scripting.ErrorLevel.{level},
    id = {id}
end OpenModelica.Scripting.ErrorMessage;"""


class Omc:
    def __init__(self, home, mode):
        self.home, self.mode = home, mode
        self.plan = json.loads((home / "plan.json").read_text())
        self.fault = self.plan["fault"]
        if self.fault == "lto" and "-flto" not in os.environ.get("CFLAGS", ""):
            self.fault = None
        self.messages, self.file = [], ""
        self.back_end_failed = False

    def note(self, call, *arguments, pid=None):
        entry = {"mode": self.mode, "pid": pid or os.getpid(), "call": call, "with": arguments}
        entry |= {
            "CFLAGS": os.environ.get("CFLAGS"),
            "PATH": os.environ.get("PATH"),
            "found": sorted(map(str, Path().glob("*.log"))),
        }
        with (self.home / "calls.jsonl").open("a") as log:
            print(json.dumps(entry), file=log)

    def say(self, level, kind, number, line, text):
        file = self.file if line else ""
        self.messages.append(
            {"level": level, "kind": kind, "id": number, "line": line, "text": text, "file": file}
        )

    def evaluate(self, expression):
        for call, pattern in CALLS.items():
            if match := re.fullmatch(pattern, expression):
                arguments = [re.sub(r"\\(.)", r"\1", group) for group in match.groups()]
                self.note(call, *arguments)
                reply = getattr(self, call)(*arguments)
                strikes, *message = FAULTS.get(self.fault, [None])
                if strikes != call or (call == "load" and "WindCosim" in self.file):
                    return reply
                self.say("error", *message)
                if self.fault == "recovers":
                    return reply
                if self.fault == "unbalanced":
                    self.back_end_failed = True
                    self.say("warning", "symbolic", 581, 2, UNSOLVED)
                return '""' if call == "build" else "false"
        sys.exit(f"Error occurred building AST: {expression}")

    def cd(self, folder):
        os.chdir(folder)
        return f'"{folder}"'

    def options(self, _):
        return "true"

    def library(self, _):
        return "true"

    def load(self, file):
        self.file = file
        return str(Path(file).is_file() and self.fault != "unloadable").lower()

    def build(self, _, prefix):
        Path(f"{prefix}.log").write_text("omc litters its working folder")
        if self.fault in ("dies", "hangs"):
            make = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
            self.note("make", pid=make.pid)
            if self.fault == "dies":
                os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(60)
        self.say("warning", "translation", 496, 0, "The initial conditions are not specified.")
        if self.fault in (None, "recovers"):
            shutil.copy(self.plan["fmu"], f"{prefix}.fmu")
        return f'"{Path.cwd()}/{prefix}.fmu"'

    def drain(self):
        messages, self.messages = self.messages, []
        return messages


def serve(omc, suffix):
    import zmq

    if omc.fault == "root":
        sys.exit("You are trying to run OpenModelica as a server using the root user.")
    socket = zmq.Context().socket(zmq.REP)
    port = socket.bind_to_random_port("tcp://127.0.0.1")
    port_file = Path(tempfile.gettempdir(), f"openmodelica.port.{suffix}")
    port_file.write_text(f"tcp://127.0.0.1:{port}")
    print(f"Created ZeroMQ Server.\nDumped server port in file: {port_file}", flush=True)
    while (expression := socket.recv_string()) != "quit()":
        if expression == "getMessagesStringInternal()":
            reply = "{" + ",".join(RECORD.format(**one) for one in omc.drain()[::-1]) + "}"
        else:
            reply = omc.evaluate(expression)
        socket.send_string(reply + "\n")


def error_string(omc):
    text = ""
    for one in omc.drain():
        access = "" if one["text"] == UNSOLVED else ":writable"
        place = f"[{one['file']}:{one['line']}:3-{one['line']}:3{access}] " if one["file"] else ""
        text += f"{place}{one['level'].capitalize()}: {one['text']}\n"
    return text


def run_script(omc, script):
    values, echo = {}, True
    for line in Path(script).read_text(encoding="utf-8").splitlines():
        if line == "echo(false);":
            echo = False
        elif line == "print(getErrorString());":
            # After a failure in its back end, omc cannot resolve a nested call.
            print("" if omc.back_end_failed else error_string(omc))
        elif printed := re.fullmatch(r"print\((\w+)\);", line):
            print(values[printed[1]], end="", flush=True)
        elif test := re.fullmatch(r"if (\w+) == (\S+) then exit\(1\); end if;", line):
            if values[test[1]] == test[2]:
                sys.exit(1)
        else:
            name, expression = re.fullmatch(r"(\w+) := (.*);", line).groups()
            asks_for_messages = expression == "getErrorString()"
            values[name] = error_string(omc) if asks_for_messages else omc.evaluate(expression)
            if echo:
                print(values[name], flush=True)


def main(home):
    locale, task, *rest = sys.argv[1:]
    assert locale == "--locale=C"
    if task == "--interactive=zmq":
        serve(Omc(home, "server"), rest[0].removeprefix("-z="))
    else:
        run_script(Omc(home, "batch"), task)
