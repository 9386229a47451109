"""All that is checked at one moment of a simulation, and when a script's moments are."""

from __future__ import annotations

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.rules.lammps_warning import PREFIX, WarningOfLammps
from lammps_ext.rules.run import Run
from lammps_ext.session.findings import Findings
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.styles.fix.influence import rests_in_minimization
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import Share
from lammps_ext.verify.adapted import check_last_step
from lammps_ext.verify.blow_up import require_intact
from lammps_ext.verify.check import Check
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.computes import check_computes, check_fixes
from lammps_ext.verify.defaults import Defaults
from lammps_ext.verify.dynamics.layer import Dynamics
from lammps_ext.verify.forces import check_forces
from lammps_ext.verify.kspace import check_kspace
from lammps_ext.verify.minimization import check_minimization, last_minimization
from lammps_ext.verify.molecules import check_molecule_ids, check_templates
from lammps_ext.verify.probes.default import MAX_PROBED, DefaultProbes
from lammps_ext.verify.probes.thorough import probe
from lammps_ext.verify.record import RunRecord
from lammps_ext.verify.report import Report
from lammps_ext.verify.thermo import check_thermo
from lammps_ext.verify.thermo_computes import check_thermo_computes
from lammps_ext.verify.total import check_total

#: A script of more characters than this is not kept in the report.
MAX_KEPT_SOURCE = 4 << 20


def check_now(session: Session, thorough: bool = False) -> Report:
    """Compare everything that has a reference, in the state that the simulation is in, and ask the rules about it."""
    report = check_templates(session, session.templates)
    so_far, ahead = Findings.of(session), Findings(lambda finding: None)
    if session.engine.call(Instance.setting, "box_exist") or not report.checks:
        view, reported = LiveView(session), last_minimization(session)
        report.extend(check_state(view))
        if reported:
            report.checks += check_minimization(view, reported)
        Dynamics(report).finish(session)
        if session.engine.call(Instance.setting, "box_exist"):
            ahead.look_ahead(view)
        Defaults(report.add_default).state(view, is_dynamics=_takes_steps(session.state.latest.get("run", ())))
        DefaultProbes().amend(session, report)
        if thorough:
            report.extend(probe(session))
    earlier = [
        one
        for one in so_far.found
        if one.id != WarningOfLammps.id or not ahead.has_explained(one.message.removeprefix(PREFIX))
    ]
    report.extend(Report(findings=earlier + ahead.found, silenced=so_far.silenced + ahead.silenced))
    return report


def add_shares(view: LiveView) -> None:
    """Give a view the share of each force style."""
    check_forces(view)
    check_kspace(view)


def check_state(view: LiveView, costly: bool | None = None) -> Report:
    """Compare what depends on where the atoms are."""
    report = Report(check_molecule_ids(view.session, view.atoms))  # the references' exclusions rest on LAMMPS's IDs
    report.extend(check_last_step(view))
    report.extend(check_forces(view))
    report.extend(check_kspace(view))
    check_total(view, report)
    report.extend(check_computes(view, costly))
    report.extend(check_fixes(view))
    report.extend(check_thermo(view))
    report.extend(check_thermo_computes(view))
    return report


def _takes_steps(run_arguments: tuple[str, ...]) -> bool:
    return run_arguments[:1] not in ((), ("0",))


class Checker:
    """Checks a script around each run, into one report. A state that has just been checked is not checked again."""

    def __init__(self, report: Report, thorough: bool = False) -> None:
        self._thorough = thorough
        self._default_probes = DefaultProbes()
        self._defaults = Defaults(report.add_default)
        self._probed: set[str] = set()
        self._report = report
        self._start: Snapshot | None = None
        self._checked: tuple[int, int] | None = None
        self._shares: list[Share] = []
        self._dynamics = Dynamics(report)
        self._awaited: set[str] = set()
        #: The rows of fixes without a reference that have met a minimization only, in which they do not act.
        self._resting: list[Check] = []
        self._findings = Findings(report.add_finding, shares=lambda: self._shares)

    def attach(self, session: Session) -> None:
        session.add_layers(Stage.CHECKS, self)
        session.silence.note = self._report.add_silenced
        self._findings.keep_run = self._keep_run
        session.add_layers(Stage.RULES, self._findings)
        self._dynamics.attach(session)
        session.keep_source = self._keep_source

    def _keep_run(self, session: Session, run: Run, failed: bool) -> None:
        self._report.runs.append(RunRecord.of(session, run, failed))

    def _keep_source(self, name: str, text: str) -> None:
        self._report.sources[name] = text if len(text) <= MAX_KEPT_SOURCE else "# This file is too long to be kept."

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        """Check what a single command is responsible for."""
        send(command)
        if command.name == "fix" and command.words[1] in session.state.fixes:
            self._await_fix(session, session.state.fixes[command.words[1]])
        if command.name == "molecule" and command.words[1] in session.templates:
            self._report.extend(check_templates(session, command.words[1:2]))
        elif command.name == "fix" and command.words[3].startswith("rigid"):
            names = {command.option("mol", start=4)} & session.templates.keys()
            self._report.checks += check_templates(session, names).having("differs")

    def _await_fix(self, session: Session, fix: Definition) -> None:
        subject = Subject("fix", fix[1], fix.step, session.engine.size, fix.id)
        row = subject.verdict("unchecked", "the script stopped before it was compared")
        if row.label not in self._awaited:
            self._awaited.add(row.label)
            self._report.awaited.append(row)

    def visit(self, session: Session, command: Command, after: bool) -> None:
        state = session.changes, session.engine.call(Instance.value, "ntimestep")
        if not after:
            self._start = session.engine.call(take_snapshot, forces=False, signed=True)
        elif command.name == "rerun":
            self._start = None
        view, reported = LiveView(session, self._start), last_minimization(session) if after else None
        if after:
            require_intact(view.atoms, command)
        if state != self._checked:
            self._shares = []  # they are as large as the system
            found, self._resting = check_state(view, costly=False), []
            if command.name == "minimize":
                self._resting = [row for row in found.checks if row.kind == "fix" and rests_in_minimization(row.style)]
                found.checks = [row for row in found.checks if row not in self._resting]
            if reported:
                found.checks += check_minimization(view, reported)
            self._report.extend(found)
            self._checked, self._shares = state, view.shares
        elif command.name != "minimize":
            self._report.checks += [row for row in self._resting if row.name in session.state.fixes]
            self._resting = []
        if after:
            asked = session.asked_run or command
            self._defaults.state(view, is_dynamics=asked.name == "run" and _takes_steps(asked.arguments))
        self._probe(session, may_be_thorough=not after)
        if after and session.state.having(Trait.COSTLY, "compute"):
            self._report.extend(check_computes(LiveView(session, self._start), costly=True))

    def _probe(self, session: Session, may_be_thorough: bool = True) -> None:
        """Once for each force field."""
        self._default_probes.amend(session, self._report)
        if self._thorough and may_be_thorough and (field := repr(session.state.forces)) not in self._probed:
            self._probed.add(field)
            if len(self._probed) <= MAX_PROBED:
                self._report.extend(probe(session))
            else:
                self._report.warn(f"only the first {MAX_PROBED} force fields of the script were probed")

    def finish_fixes(self, session: Session) -> None:
        """Give a row to each fix that no run has shown."""
        self._dynamics.finish(session)

    def finish(self, session: Session) -> None:
        """A script that never runs is checked as it ends."""
        self._findings.end_script()
        if session.engine.call(Instance.setting, "box_exist"):
            view = LiveView(session)
            if self._checked is None:
                self._report.extend(check_state(view))
                self._probe(session)
            self._defaults.state(view)
        self.finish_fixes(session)
