"""The job file, and the profiles and materials that it names."""

from pipeline.compose.layer import JobLayer
from pipeline.job.load import load_job, parse_job
from pipeline.job.model import Job, JobStage, Output

__all__ = ["Job", "JobLayer", "JobStage", "Output", "load_job", "parse_job"]
