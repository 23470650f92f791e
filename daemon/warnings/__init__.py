"""What a run has to tell: one kind of record, one collector, and one catalogue of texts.

To add a warning, give its code a text in `catalogue/`, and call `WarningCollector.add`.
"""

from daemon.warnings.collector import WarningCollector, folded, from_sentences, sentences
from daemon.warnings.record import WarningRecord

__all__ = ["WarningCollector", "WarningRecord", "folded", "from_sentences", "sentences"]
