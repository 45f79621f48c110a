"""Convention tables as frozen pydantic models, and their registry."""

from zaronia_ql.conventions import afma, benchmarks, cash, jibar, jse, linear, options
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import KINDS

_MODELS: tuple[type[Convention], ...] = (
    linear.IndexConvention,
    linear.SegmentConvention,
    linear.OISConvention,
    linear.FXSwapConvention,
    linear.CCBSConvention,
    options.CapConvention,
    options.SwaptionConvention,
    linear.TermSwapConvention,
    afma.TermCapConvention,
    afma.TermSwaptionConvention,
    afma.BermudanConvention,
    afma.TreasuryOptionConvention,
    benchmarks.OvernightBenchmarkConvention,
    benchmarks.TermBenchmarkConvention,
    benchmarks.AveragesConvention,
    jse.BondConvention,
    jse.BondOptionConvention,
    jibar.FallbackConvention,
    jibar.JibarSwapConvention,
    jibar.JibarCapConvention,
    jibar.JibarSwaptionConvention,
    jibar.ClearingConvention,
    cash.NoteConvention,
    cash.JibarNoteConvention,
    cash.LoanConvention,
)
KINDS.update({model.model_fields["kind"].default: model for model in _MODELS})
