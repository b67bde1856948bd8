"""The compiler's steps in order: lower the spec, run the passes, assemble the matrix, size the big Ms."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Log, Span, SpecError, fault
from pdpdsl.base.diagnostics.wording import few_suggestions
from pdpdsl.base.settings import Setting, SolverSettings
from pdpdsl.compiler.futures import FutureModel, Unfolded
from pdpdsl.compiler.inputs import table_files
from pdpdsl.compiler.lints.forced_sites import warn_of_forced_sites
from pdpdsl.compiler.lints.idle_blocks import warn_of_idle_blocks, warn_of_idle_measures
from pdpdsl.compiler.lints.scaling import warn_of_far_apart_numbers
from pdpdsl.compiler.lints.unread_columns import warn_of_unread_columns
from pdpdsl.compiler.lints.unused_names import warn_of_unused
from pdpdsl.compiler.memory import release_scratch
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.compiler.sizing import sized_switches
from pdpdsl.compiler.source import Changes, SpecSource, read_changes
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.frontend.blocks.lowering import lower_network
from pdpdsl.frontend.blocks.reach import check_reach
from pdpdsl.frontend.semantics.commitments import read_staging
from pdpdsl.frontend.semantics.decisions import Decisions
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.geography import Geography, geography_of
from pdpdsl.frontend.semantics.symbol_table import SymbolTable, declare
from pdpdsl.ir.program import Objective, Program
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import Assembly, assemble
from pdpdsl.passes.flows import Flows, flows_of
from pdpdsl.passes.objectives import CrispObjective, crisp_objectives
from pdpdsl.passes.rewriting import Restore, Rewritten, same_plan
from pdpdsl.passes.sparse import Sparse
from pdpdsl.passes.unfolding import Unfolding


@dataclass(frozen=True, eq=False)
class Compiled:
    source: SpecSource
    changes: Changes
    symbols: SymbolTable
    solver: SolverSettings
    program: Program
    assembly: Assembly  # the rows before their big Ms
    flows: Flows | None  # None where no row needs a big M
    switches: big_m.BigMs
    objectives: list[CrispObjective]  # one, or the goals of a compromise
    warnings: tuple[Diagnostic, ...]
    restore: Restore = same_plan  # from a plan for the matrix to one for the program as it was lowered
    geography: Geography = field(default_factory=Geography)
    futures: FutureModel | None = None  # then the program and its matrix are the extensive form

    @property
    def title(self) -> str:
        return self.symbols.title or self.source.path.name

    @property
    def tables(self) -> tuple[Path, ...]:
        return tuple(table_files(self.source, self.changes.overrides))

    @property
    def shown_objective(self) -> CrispObjective:
        """The linopy model's one objective: of a compromise, the likely value or else the first goal."""
        return self.objectives[len(self.objectives) > len(self.program.objectives)]

    @property
    def sparse(self) -> Sparse:
        """The finished rows and bounds."""
        return big_m.switched(self.assembly.sparse, self.switches)

    def recompiled(self, *settings: Setting) -> Compiled:
        """The same spec under other settings."""
        return compile_source(self.source, self.changes.then(*settings))


class CompiledFutures(Compiled):
    """The extensive form is built when one of its parts is first read. Decomposition reads only `futures`."""

    futures: FutureModel

    def __init__(self, **parts: object) -> None:
        vars(self).update(parts, restore=same_plan)

    def __getattr__(self, name: str) -> object:
        if name not in ("program", "assembly", "flows", "switches", "objectives"):
            raise AttributeError(name)
        return getattr(self.futures.extensive, name)

    def __repr__(self) -> str:
        return f"<{self.title}: {len(self.futures)} futures>"


def with_matrix(compiled: Compiled, one: Unfolded) -> Compiled:
    """A spec with futures as an ordinary one: some of its futures, or its mean data."""
    matrix = one.program, one.assembly, one.flows, one.switches, one.objectives
    source, changes, symbols, solver = compiled.source, compiled.changes, compiled.symbols, compiled.solver
    return Compiled(
        source, changes, symbols, solver, *matrix, compiled.warnings, geography=compiled.geography
    )


def compile_source(source: SpecSource, changes: Changes, checks_futures: bool = True) -> Compiled:
    """Raises a SpecError with every fault that does not merely follow from another."""
    log = Log()
    log.extend(source.found)
    try:
        with log.attempt(), few_suggestions(), np.errstate(over="ignore", invalid="ignore"):
            return _compiled(source, changes, log, checks_futures)
    except RecursionError:
        message = "its formulas, and the names that they use, are nested too deeply"
        log.error("too-large", message, Span(str(source.path)))
    raise SpecError(log.diagnostics)


def _compiled(source: SpecSource, changes: Changes, log: Log, checks_futures: bool) -> Compiled:
    declared = declare(source.statements, log)
    layers, uncertainty, solver = read_changes(changes, source, declared, log)
    names = Environment(declared, layers, uncertainty, source.frames, log)
    if declared.futures:
        futures, geography = _future_model(names, Span(str(source.path)))
        if checks_futures:
            futures.check(log)
        spec = {"source": source, "changes": changes, "symbols": declared, "solver": solver}
        return CompiledFutures(**spec, warnings=log.diagnostics, geography=geography, futures=futures)
    crisp, flows, geography = _crisp_program(names, Span(str(source.path)))
    del names  # it holds the program as it was lowered
    (program, assembly), restore = assemble(crisp.program, log), crisp.restore
    del crisp  # its terms are in the matrix now
    objectives = crisp_objectives(program)
    log.stop_if_failed()
    switches = big_m.BigMs.none()
    if flows:
        switches = sized_switches(
            assembly.sparse, assembly.switches, flows, assembly.follows_paths, assembly.integer, objectives
        )
        big_m.ask_for_limits(big_m.unusable(switches), assembly, program, flows, objectives, log)
    log.stop_if_failed()
    warn_of_far_apart_numbers(assembly, switches, log)
    release_scratch(program.column_count)
    return Compiled(
        source,
        changes,
        declared,
        solver,
        program,
        assembly,
        flows,
        switches,
        objectives,
        log.diagnostics,
        restore,
        geography=geography,
    )


def _crisp_program(
    names: Environment, whole_file: Span
) -> tuple[Rewritten[Program], Flows | None, Geography]:
    """With the flows, if some rule needs a big M."""
    uncertain, ledger = lower(names, whole_file)
    crisp, log = made_crisp(uncertain, names.log), names.log
    uncertain.rules.clear()  # reference cycles would keep these terms beside the matrix
    if log.failed:
        return crisp, None, Geography()
    program, ledger = crisp.program, ledger.settled(crisp.program)
    geography = _linted(names, program, ledger)
    needs_big_m = ledger.movements and any(rule.needs_big_m for rule in program.rules)
    return crisp, flows_of(ledger, program.column_count) if needs_big_m else None, geography


def _future_model(names: Environment, whole_file: Span) -> tuple[FutureModel, Geography]:
    """The lints look at the mean data."""
    template, ledger = lower(names, whole_file)
    names.log.stop_if_failed()
    mean = Unfolding(template, None)
    program = made_crisp(mean.program(), names.log).program
    names.log.stop_if_failed()
    geography = _linted(names, program, ledger.settled(mean.in_slot(program, template.limits, 0)))
    names.log.stop_if_failed()
    return FutureModel(template, ledger), geography


def _linted(names: Environment, program: Program, ledger: Ledger) -> Geography:
    """The last steps that need the spec's names."""
    warn_of_unused(names)
    warn_of_unread_columns(names)
    warn_of_idle_blocks(names, ledger)
    warn_of_idle_measures(names)
    geography = geography_of(names)
    names.forget()
    warn_of_forced_sites(names.symbols, program, ledger, names.log)
    check_reach(ledger, program.column_count, names.log)
    return geography


def lower(names: Environment, whole_file: Span) -> tuple[UncertainProgram, Ledger]:
    """The spec's blocks and algebra, with every limit as it was written. Faults go to the log."""
    program = UncertainProgram(names.settings)
    declared, log = names.symbols, names.log
    for name, statement in declared.sets.items():
        with log.attempt():
            names.sets.build(name, statement.span)
    for name, value in declared.values.items():
        if declared.kind_of(name) == "param":
            with log.attempt():
                names.param(name, value.span)
    ledger = lower_network(names, program)
    names.decisions = Decisions(names, program)
    names.decisions.add_all()
    if not declared.objectives and not log.failed:
        program.objectives.append(_default_objective(names, program, whole_file))
    program.staging = read_staging(names, program)
    return program, ledger


def _default_objective(names: Environment, program: UncertainProgram, whole_file: Span) -> Objective:
    blocks = [names.block(name, whole_file) for name in names.symbols.blocks]
    if not blocks:
        hint = "add `minimize NAME: …` or `maximize NAME: …`, or network blocks"
        raise fault("no-objective", "this spec has nothing to optimise", whole_file, hint)
    prices = [block.attribute("price", block.span) for block in blocks if block.kind == "demand"]
    if price := next((price for price in prices if price.clauses), None):
        return Objective("profit", price.span, True, program.expressions["total.profit"])
    return Objective("cost", blocks[0].span, False, program.expressions["total.cost"])
