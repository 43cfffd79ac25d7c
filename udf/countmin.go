package udf

var countMinFamily family
