"""A result for people: its figures as data, plots, and a page to choose a plan from."""

from ncsea.report._page import page, write_page
from ncsea.report._plots import plot_convergence, plot_front, plot_gantt, plot_load, plot_stock
from ncsea.report._rows import (
    balance,
    critical_path,
    front,
    jobs,
    load,
    machines,
    operations,
    penalties,
    resources,
    stock,
    trades,
    waits,
)

__all__ = [
    "balance",
    "critical_path",
    "front",
    "jobs",
    "load",
    "machines",
    "operations",
    "page",
    "penalties",
    "plot_convergence",
    "plot_front",
    "plot_gantt",
    "plot_load",
    "plot_stock",
    "resources",
    "stock",
    "trades",
    "waits",
    "write_page",
]
