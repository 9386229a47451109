"""A Hypothesis strategy for LAMMPS scripts that use all of the input language, and always end."""

import itertools

from hypothesis import strategies as st

SYSTEM = """atom_modify map array
lattice sc 0.8
region box block 0 2 0 2 0 2
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 1.0 5 loop geom
pair_style lj/cut 1.3
pair_coeff 1 1 1.0 1.0
fix move all nve
thermo_style custom step elapsed elaplong temp pe
run 0 post no"""

#: A variable of every style but python, which PyPI's LAMMPS lacks. `w` and `o` hold text that is awkward to parse,
#: and `n` changes each time that it is substituted.
VARIABLES = """variable i index 3 1 2
variable l loop 8 11 pad
variable s string word
variable e equal 2*v_i+step
variable r equal ramp(1,3)
variable m file many.txt
variable n equal next(m)
variable f format r %.3f
variable g getenv LAMMPS_EXT_UNSET
variable d world 5
variable u universe 4 6
variable p uloop 2
variable x file values.txt
variable z atomfile atoms.txt
variable a atom x*v_r
variable v vector [1,2.5]
variable k internal 7
variable t timer"""
DATA = {"values.txt": "1\n# skipped\n2 # note\n\n3\n", "atoms.txt": "1\n1 0.5\n\n1\n2 1.5\n"}
DATA["many.txt"] = "".join(f"0.{k * 37 % 100:02}\n" for k in range(500))

AWKWARD = ["two words", "$(step)", "${i}", "it's", 'say "x"', "a#b", "# c", "&", "$HOME", "'q'", "a'b c'd", "", "$"]
REFERENCES = [*(f"${name}" for name in "ilserfdpxkn"), "${i}", "${s}", "${u}", "${v}", "${g}"]
FORMULAS = ["$(1/4)", "$(v_e*2:%.2f)", "$((step+1)*2)", "$(temp:%.9g)", "$(v_v[2])", "$(vx[1]:%.9g)", "$(v_r:%.4f)"]
IN_RUN = ["$(elapsed)", "$(elaplong)", "$(ramp(0,8))", "$(vdisplace(1,2):%.6f)", "$(cpu>1e6)"]
WORDS = ["a", "next", "jump", "every", "then", "else", "quit", "1", "x=y", "\t"]
MARKS = ["#", "&", "$w", "${o}", "'$i'", '"$s"', "'", '"']
CONDITIONS = ["1", "0", "$i > 1", "${s} == word", "$e<9 && !0", "($r >= 2) || 0", "$(step) != 4", "$n < 0.5", "$l==9"]
MISTAKES = [
    *("print ${nope}", "print $(1+)", "print ${i", "print 'open", 'print "a"b', "print a b", "print", "nonsense"),
    *("if 1 then", "if 1 print", "if 1 then ''", "if 0 then a elif", "if 0 then a else", "if 1 then else a"),
    *("if a then b", "if 1 then 'print a'b", "label", "label a b", "jump", "jump SELF nowhere", "jump nothing"),
    *("include nothing", "include", "next", "next nope", "next e", "next i l", "quit a", "quit 1 2", "quit", "quit 3"),
    *("partition yes 2 print a", "partition maybe 1 print a", "partition yes 1", "partition yes 1 'print a'"),
    *("partition yes 1 partition yes 1 print a", "partition no 1 print ${nope}", "print $(elapsed)", "print a'b"),
    *("run 2 every 0 NULL", "run 2 every 1", "run -1 every 1 NULL", "run 4 stop 1 every 1 NULL", "run a every 1 NULL"),
    *("run 2 start 999 every 1 NULL", "run 2 pre maybe every 1 NULL", "run 2 every 1 NULL NULL", "variable e index 1"),
]


class _Writer:
    """Draws one script. Jumps go forwards, but for loops whose variable nothing else touches."""

    def __init__(self, draw):
        self.draw, self.files, self.numbers = draw, dict(DATA), itertools.count()
        self.careless = self.chance(4)

    def pick(self, *choices):
        return self.draw(st.sampled_from(choices))

    def chance(self, one_in):
        return self.pick(*range(one_in)) == one_in - 1

    def several(self, make, most=3):
        return [make() for _ in range(self.pick(*range(1, most + 1)))]

    def quoted(self, text):
        """The text as one word, or None if no quotes can hold it."""
        marks = [mark for mark in ('"', "'") if mark not in text and "\n" not in text]
        if '"""' not in text and not text.endswith('"') and (not marks or self.chance(4)):
            marks = ['"""']
        return "{0}{1}{0}".format(self.pick(*marks), text) if marks else None

    def text(self, running):
        pieces = [*WORDS, *REFERENCES, *FORMULAS, *MARKS[: None if self.careless else -2], *IN_RUN * 3 * running]
        return self.pick(" ", " ", "", "-").join(self.several(lambda: self.pick(*pieces), 4))

    def word(self, running):
        if self.chance(4):
            return self.pick(*REFERENCES[:-2], *FORMULAS, *IN_RUN * running, *["$w", "x${o}"] * 4 * self.careless)
        text = self.text(running)
        if self.chance(8):
            text += self.pick("\n", "\n\n", "  \n \n  ", " &\n", "\n# ") + self.text(running)
        return self.quoted(text) or "plain"

    def simple(self, running):
        """A command that holds no other."""
        kind = self.pick(*["print"] * 5, "variable", "variable", "next", "atoms", "atoms", "fix", "mistake")
        if kind == "variable":
            value = self.quoted(self.pick(*AWKWARD))
            return self.pick(
                *(f"variable {name} string {self.word(running)}" for name in "wo"),
                f"variable y index {value} b",
                "variable y delete",
                "variable i index 7 8",
                "variable e equal $e+1",
                "variable e equal 'v_i + 1'",
                "variable k internal $(v_k+1)",
            )
        if kind == "next":
            return f"next {self.pick(*'lllixz' if self.careless else 'lz')}"
        if kind == "atoms":
            return self.pick(
                "velocity all scale $r",
                "velocity all set v_r NULL NULL sum yes",
                "set atom 1 vx v_a",
                "timestep $(0.002*v_r)",
                "fix heat all temp/rescale 1 1.0 2.0 0.01 1.0" if not running else "neigh_modify delay 0",
            )
        if kind == "fix" and not running:
            halt = f"fix halt all halt 1 v_e >= $(v_e+2) error {self.pick('soft', 'continue')}"
            return self.pick("fix say all print 2 $c", f"fix say all print 3 {self.word(True)}", "thermo 2", halt)
        if kind == "mistake" and self.careless:
            return self.pick(*[line for line in MISTAKES if not (running and line.startswith("run"))])
        return f"print {self.word(running)}{self.pick('', '', '', ' append out.txt', ' file out.txt screen no')}"

    def file(self, text):
        name = f"part{next(self.numbers)}.in"
        self.files[name] = text + self.pick("\n", "", "\n\n")
        return name

    def inner(self, depth, running, labels):
        """A command as one word of another."""
        command = self.command(depth + 1, running, labels) + self.pick("", "", "", " # note")
        return self.quoted(command) or self.quoted(f"include {self.file(self.block(depth + 1, running))}")

    def condition(self, running):
        condition = self.pick(*CONDITIONS, *["$(elapsed) > 1", "$(elaplong%2)"] * running)
        return condition if " " not in condition and self.chance(2) else self.quoted(condition)

    def branches(self, depth, running, labels):
        def body():
            if self.careless and self.chance(6):
                return ""
            return " ".join(self.several(lambda: self.inner(depth, running, labels), 2))

        parts = [f"if {self.condition(running)} then {body()}"]
        parts += [f"elif {self.condition(running)} {body()}" for _ in range(self.pick(0, 0, 1, 2))]
        parts += [f"else {body()}"] if self.chance(2) else []
        return " ".join(parts)

    def run(self, depth, labels):
        steps = self.pick(4, 0, 1, 5, 6)
        options = ["start 0", "start $(step)", "stop $(step+9)", "pre no", "pre yes", "post no", "post off"]
        words = [self.pick(f"run {steps}", f"run $(step+{steps}) upto")]
        words += [self.pick(*options) for _ in range(self.pick(0, 1, 2, 3))]
        if self.chance(6):
            return " ".join([*words, self.pick("", "every 2 NULL")])
        return " ".join(
            [*words, f"every {self.pick(2, 1, 3, 9)}", *self.several(lambda: self.inner(depth, True, labels))]
        )

    def command(self, depth, running, labels):
        kinds = ["if", "if", "include", "partition", "jump", *["run"] * 3 * (not running)] if depth < 3 else []
        kind = self.pick(*["simple"] * 6, *kinds)
        if kind == "if":
            return self.branches(depth, running, labels)
        if kind == "run":
            return self.run(depth, labels)
        if kind == "include":
            name = self.file(self.block(depth + 1, running))
            return "include " + self.pick(name, f"'{name}'", f"{name}$g", f"'{name}${{g}}'")
        if kind == "partition":
            command = self.command(depth + 1, running, labels)
            selection = self.pick("yes 1", "yes *", "no 1", "on 1*", "yes $(1)")
            return command if command.startswith("partition") else f"partition {selection} {command}"
        if kind == "jump" and labels:
            return f"jump SELF {self.pick(*labels)}"
        return self.simple(running)

    def dressed(self, command):
        """A command as people write it: indented, continued and commented."""
        spaces = [k for k, character in enumerate(command) if character == " "]
        if spaces and self.chance(4):
            k = self.pick(*spaces)
            command = (
                command[:k]
                + self.pick(" &\n", " &  \n  ", "&\n ", " &\r\n", *[" &\n\n"] * self.careless)
                + command[k + 1 :]
            )
        comment = self.pick(*[""] * 5, " # it's $nothing", "#x", "\n", "\n# note &\nprint hidden", '  # "a"', "\r")
        return self.pick("", "", "  ", "\t") + command + comment

    def block(self, depth, running=False, labels=()):
        end = f"end{next(self.numbers)}"
        lines = self.several(lambda: self.statement(depth, running, (*labels, end)), 3 if depth else 7)
        return "\n".join([*lines, f"label {end}"])

    def statement(self, depth, running, labels):
        if depth > 1 or not self.chance(6):
            return self.dressed(self.command(depth, running, labels))
        name = f"loop{next(self.numbers)}"
        values = self.pick("loop 2", "loop 3", "index a 'b c'", "file values.txt")
        jump = f"jump SELF {name}"
        jump = self.pick(jump, jump, f"if 1 then '{jump}'", f"partition yes 1 {jump}")
        body = self.block(depth + 1, running, labels)
        return f'variable {name} {values}\nlabel {name}\nprint "${{{name}}}"\n{body}\nnext {name}\n{jump}'

    def script(self):
        awkward = [f"variable {name} index {self.quoted(self.pick(*AWKWARD))}" for name in ("y", "q")]
        head = [SYSTEM, VARIABLES, "variable c index 'at:$(step)'", *awkward]
        head += ['variable w string "$y"', 'variable o string "${q}"']
        tail = ""
        if self.chance(4):
            label = self.pick("", "there")
            name = self.file(f"print passed\nlabel there\n{self.block(1)}")
            tail = f"\njump {name} {label}\nprint 'not jumped'"
        return self.files | {"in.case": "\n".join([*head, self.block(0)]) + tail + self.pick("\n", "")}


@st.composite
def scripts(draw):
    """The files of a case, by name. The script is in.case."""
    return _Writer(draw).script()
