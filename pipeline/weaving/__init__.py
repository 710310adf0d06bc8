"""Bindings and drafts: what patterns, importers and looms all need to know of weaving."""

from pipeline.weaving.bindings import Binding, binding_text, parse_binding
from pipeline.weaving.draft import Draft

__all__ = ["Binding", "Draft", "binding_text", "parse_binding"]
