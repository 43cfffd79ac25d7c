"""freqsql's aggregates on Apache Spark. The package and pyarrow must be installed on every executor."""

import re
from collections.abc import Sequence

import pyarrow
from pyspark.sql import Column, DataFrame, functions, types
from pyspark.sql.pandas.types import from_arrow_schema

from . import _task
from ._call import Call, replace_names, unquoted

__all__ = ["summarize"]

# A task of the middle level merges the states of so many partitions.
_FAN_IN = 32

# A group's key travels as JSON, so that it comes back with its types.
_KEY_OPTIONS = {
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}


def summarize(dataframe: DataFrame, call: str, by: str | Sequence[str] | None = None) -> DataFrame:
    """Run an aggregate, such as "topk(url, 100)", over all rows or for each group of the columns in `by`.

    The result has those columns, and then the result's rows, or for a _state call the column `state`.
    """
    names = [by] if isinstance(by, str) else by if by is not None else []
    if not isinstance(dataframe, DataFrame):
        raise TypeError(f"want a DataFrame of Spark, and not {type(dataframe)}")
    if not isinstance(names, Sequence) or not all(isinstance(text, str) for text in [call, *names]):
        raise TypeError("call is SQL text, and by is a column's name or a list of names; withColumn adds a column")
    parsed = Call.parse(call)
    fields = {field.name.lower(): field for field in dataframe.schema.fields}
    final_select, schema = _result_of(parsed, fields)
    key_type = dataframe.select(*[_column(name) for name in names]).schema
    for name in key_type.names:
        if name.lower() in schema.names[1:]:
            raise ValueError(f"the result has a column {name} of its own; rename the one in by")
    keys = functions.struct(*[_as_key(field).alias(field.name) for field in key_type.fields])
    inputs: dict[str, Column] = {}

    def spell(name: str) -> str | None:
        if name not in fields or name.isdigit():
            return None
        parts = {f"c{list(fields).index(name)}_{i}": part for i, part in enumerate(_as_inputs(fields[name]))}
        inputs.update({alias: part.alias(alias) for alias, part in parts.items()})
        if isinstance(fields[name].dataType, types.BinaryType):
            return f"unhex({', '.join(parts)})"
        return f"coalesce({', '.join(parts)})" if len(parts) > 1 else next(iter(parts))

    state_call = replace_names(parsed.as_state(), spell)
    # A wrong call fails here, and not in every task.
    nulls = ", ".join(f"NULL AS {alias}" for alias in [*inputs, "key"])
    try:
        _task.run_query(f"SELECT {state_call} FROM (SELECT {nulls})")
    except ValueError as error:
        message = re.sub(r"\bc(\d+)_\d\b", lambda alias: list(fields)[int(alias[1])], str(error))
        known = ", ".join(dataframe.columns)
        raise ValueError(f"{message}; the call is {call!r}, and the columns are {known}") from None

    columns = list(inputs.values()) or [functions.lit(0)]
    select = f"SELECT NULL, {state_call} FROM chunk"
    if names:
        columns.append(functions.to_json(keys, _KEY_OPTIONS).alias("key"))
        select = f"SELECT key, {state_call} FROM chunk GROUP BY key"
    states_schema = from_arrow_schema(_task.STATES)
    states = dataframe.select(*columns).mapInArrow(lambda batches: _task.count(iter(batches), select), states_schema)
    # Both shuffles are by hash, so a task that runs again sends each state where it went before.
    states = states.withColumn("branch", functions.floor(functions.spark_partition_id() / _FAN_IN))
    states = states.repartition("key", "branch").mapInArrow(lambda batches: _task.merge(iter(batches)), states_schema)
    result = states.repartition("key").mapInArrow(
        lambda batches: _task.merge(iter(batches), final_select, schema), from_arrow_schema(schema)
    )

    shown = [_as_item(parsed, fields) if name == "item" else _column(name) for name in schema.names[1:]]
    if not names:
        return result.select(*shown)
    key = functions.from_json("key", key_type, _KEY_OPTIONS)
    return result.select(*[key[name].alias(name) for name in key_type.names], *shown)


def _column(name: str) -> Column:
    return functions.col("`" + name.replace("`", "``") + "`")


def _check_collation(field: types.StructField) -> None:
    if isinstance(field.dataType, types.StringType) and field.dataType.collation != "UTF8_BINARY":
        raise ValueError(
            f"{field.name} has the collation {field.dataType.collation}, but text counts byte for byte; "
            "collate it as UTF8_BINARY, after lower() if case should not matter"
        )


def _as_key(field: types.StructField) -> Column:
    """Make the values that are one group to Spark the same in JSON."""
    _check_collation(field)
    column = _column(field.name)
    if isinstance(field.dataType, (types.FloatType, types.DoubleType)):
        return functions.when(column == 0, functions.abs(column)).otherwise(column)
    return column


def _as_inputs(field: types.StructField) -> list[Column]:
    """Return columns whose first value that is not NULL is the item. Their types are the same in every chunk."""
    _check_collation(field)
    column = _column(field.name)
    match field.dataType:
        case types.BinaryType():
            return [functions.hex(column)]
        case types.DecimalType(scale=scale):
            number = column.try_cast("long" if scale == 0 else "double")
            keeps_digits = number.try_cast(field.dataType).eqNullSafe(column)
            return [functions.when(keeps_digits, number), functions.when(~keeps_digits, column.cast("string"))]
        case types.VariantType():
            return [functions.to_json(column)]
        case types.AnsiIntervalType() | types.CalendarIntervalType():
            return [column.cast("string")]
    return [column]


def _type_of(argument: str | None, fields: dict[str, types.StructField]) -> types.DataType | None:
    """Return None unless the argument is a column."""
    field = fields.get(unquoted(argument or ""))
    return field.dataType if field else None


def _result_of(call: Call, fields: dict[str, types.StructField]) -> tuple[str, pyarrow.Schema]:
    """Return the SELECT that reads the table merged, and the types that it gives."""
    if call.gives_state():
        return "SELECT * FROM merged", _task.STATES
    is_whole = call.weight() is None or isinstance(_type_of(call.weight(), fields), types.IntegralType)
    number = pyarrow.int64() if is_whole and call.name != "decayed_freq" else pyarrow.float64()
    counts = [(name, number) for name in ("count", "low", "high")]
    key = ("key", pyarrow.string())

    def cast(sql: str) -> str:
        return f"CAST({sql} AS {'INTEGER' if number == pyarrow.int64() else 'REAL'})"

    if call.name == "cm_estimate":
        bounds = ", ".join(cast(f"summary_bounds(state, {call.arguments[1]}) ->> '{name}'") for name, _ in counts)
        return f"SELECT key, {bounds} FROM merged", pyarrow.schema([key, *counts])
    item = "CASE typeof(item) WHEN 'blob' THEN hex(item) ELSE item END"
    last, last_type = "certain", pyarrow.int8()
    if call.name.startswith("hhh_"):
        last, last_type = cast("residual"), number
    elif call.name == "decayed_freq":
        last, last_type = "rate", number
    select = (
        f"SELECT key, pos, {item}, {', '.join(cast(name) for name, _ in counts)}, share, {last} "
        "FROM merged, summary_rows(state)"
    )
    last_name = "residual" if call.name.startswith("hhh_") else last
    columns = [("pos", pyarrow.int32()), ("item", pyarrow.string()), *counts, ("share", pyarrow.float64())]
    return select, pyarrow.schema([key, *columns, (last_name, last_type)])


def _as_item(call: Call, fields: dict[str, types.StructField]) -> Column:
    """Give the item its column's type. That of an expression, a prefix or a nested value stays text."""
    item = functions.col("item")
    source = None if call.name.startswith("hhh_") else _type_of(call.arguments[0], fields)
    if isinstance(source, types.BinaryType):
        return functions.unhex(item).alias("item")
    times = (types.DateType, types.TimestampType, types.TimestampNTZType, types.DayTimeIntervalType)
    if isinstance(source, (types.NumericType, types.BooleanType, *times)):
        return item.cast(source).alias("item")
    return item
