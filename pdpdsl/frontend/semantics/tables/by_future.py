"""Tables with a column `future`."""

from dataclasses import replace

from pdpdsl.base.arrays import first_true
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.keys import entries_of, named_columns
from pdpdsl.frontend.semantics.tables.values import filled_entries, table_of, table_values
from pdpdsl.frontend.semantics.varying import crossed, in_running_future, running_future
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.uncertainty.futures import FUTURE, Futures
from pdpdsl.ir.uncertainty.values import Values


def table_data(node: tree.Node, scope: Scope) -> Values:
    """A table's values. A column `future` is a key, whether or not the brackets on the left say so."""
    names = scope.names
    if names.symbols.futures and not running_future(scope) and has_futures(table_of(node, scope)[0], scope):
        futures = listed_futures(scope, node.span)
        return futures.gathered(table_data(node, crossed(scope, futures)))
    return in_running_future(names.identities.of_table(node, scope, table_values(node, scope)), scope)


def has_futures(call: TableCall, scope: Scope) -> bool:
    if call.across and call.across.text == FUTURE:
        return True
    return any(index.set.is_future for index in named_columns(call, scope).values())


def listed_futures(scope: Scope, span: Span) -> Futures:
    futures = scope.names.futures
    assert futures is not None
    if futures.is_sampled:
        message = f"`{scope.owner}` is given future by future, but the futures are a sample"
        hint = "list the futures: `futures = [dry, wet]`; or give a random value, like `normal(100, 10)`"
        raise fault("listed-and-random", message, span, hint)
    return futures


def listed_in_every_future(data: TableCall, scope: Scope) -> Frame:
    """The combinations in a block's data, which must be the same in all futures."""
    if not (scope.names.symbols.futures and has_futures(data, scope)):
        return filled_entries(data, entries_of(data, scope))
    futures = listed_futures(scope, data.span)
    keys = filled_entries(data, entries_of(data, replace(scope, lacking=(*scope.lacking, futures.index))))
    listed, _ = keys.without(FUTURE).distinct()
    wanted = futures.crossed(listed).only(keys.names)
    if data.default is None and (row := first_true(keys.find(wanted) < 0)) is not None:
        message = f"{data.file} has no row{wanted.describe(row)}, but which combinations exist cannot vary"
        hint = "add the row, with a limit or a quantity of 0 if need be; or give the table a `default`"
        raise fault("varies-by-future", message, data.span, hint)
    return listed
