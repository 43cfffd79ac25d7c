package udf

var decayedFamily family
