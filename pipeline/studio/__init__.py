"""The studio: a page in the browser that shows what `fabricate run` would write, while the job is edited.

The page (`static`) holds the job's text and sends it with each request. The server (`app`) edits that text and keeps
the job's folder. All planning and painting (`tasks`) happens in other processes (`pool`), which can be stopped.
"""
