"""The plumbing of the notebooks. All of it is private: it may change with any release."""

from fuo.paper.notebook import Notebook

__all__ = ["Notebook"]
