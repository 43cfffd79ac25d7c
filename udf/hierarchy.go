package udf

var hierarchyFamily family
