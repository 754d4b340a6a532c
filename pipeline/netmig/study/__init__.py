"""The study file."""

from netmig.study.loading import load_study, packaged_studies, parse_study
from netmig.study.model import Method, Study
from netmig.study.source import Source

__all__ = ["Method", "Source", "Study", "load_study", "packaged_studies", "parse_study"]
