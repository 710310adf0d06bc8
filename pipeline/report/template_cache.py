"""Keeping compiled templates between runs, as compiling them takes a tenth of a small job's time."""

from __future__ import annotations

import sys
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from pipeline.base.cache import CacheFile
from pipeline.base.fingerprint import fingerprint


class TemplateCache(jinja2.BytecodeCache):
    """For templates in the folder `templates` beside this file."""

    def load_bytecode(self, bucket: Bucket) -> None:
        """Fill the bucket, if there is a file for it."""
        if content := _file_of(bucket).read():
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        """Keep what the bucket holds."""
        _file_of(bucket).write(bucket.bytecode_to_string())


def _file_of(bucket: Bucket) -> CacheFile:
    environment = bucket.environment
    settings = environment.autoescape, environment.trim_blocks, environment.lstrip_blocks, sorted(environment.filters)
    made_from = fingerprint(bucket.checksum, settings, jinja2.__version__, sys.version)
    return CacheFile(Path(__file__), f"template-{bucket.key[:16]}.bin", made_from)
