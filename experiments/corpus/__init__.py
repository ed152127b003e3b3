"""Keeping counterexamples as regression tests (docs/reference/corpus.md)."""

from experiments.corpus.folder import Checked, add_to_corpus, assert_corpus, check_entry, entries, regress

__all__ = ["Checked", "add_to_corpus", "assert_corpus", "check_entry", "entries", "regress"]
