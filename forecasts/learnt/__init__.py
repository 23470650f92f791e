"""Forecasts learnt from a meter. Series are arrays of consecutive hours, NaN if unknown."""
