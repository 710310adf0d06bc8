"""Fitting a machine's time model to times that an operator measured."""
