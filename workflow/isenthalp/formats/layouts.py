"""Every kind of table, by the name that a file's metadata gives it."""

from isenthalp.formats import columns, contents, valve_table

LAYOUTS = {
    layout.name: layout
    for module in (columns, contents, valve_table)
    for layout in vars(module).values()
    if isinstance(layout, columns.Layout)
}
