"""freqsql's aggregates on Apache Spark. The package and pyarrow must be installed on every executor."""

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
    parsed = Call.parse(call)
    fields = {field.name.lower(): field for field in dataframe.schema.fields}
    names = [by] if isinstance(by, str) else list(by or [])
    keys = functions.struct(*[_column(name) for name in names])
    inputs: dict[str, Column] = {}

    def spell(name: str) -> str | None:
        if name not in fields or name.isdigit():
            return None
        alias = f"c{list(fields).index(name)}"
        inputs[alias] = _as_input(fields[name]).alias(alias)
        return f"unhex({alias})" if isinstance(fields[name].dataType, types.BinaryType) else alias

    state_call = replace_names(parsed.as_state(), spell)
    # A wrong call fails here, and not in every task.
    nulls = ", ".join(f"NULL AS {alias}" for alias in [*inputs, "key"])
    try:
        _task.run_query(f"SELECT {state_call} FROM (SELECT {nulls})")
    except ValueError as error:
        raise ValueError(f"{error}; the call is {call!r}, and the columns are {', '.join(dataframe.columns)}") from None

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
    final_select, schema = _result_of(parsed, fields)
    result = states.repartition("key").mapInArrow(
        lambda batches: _task.merge(iter(batches), final_select, schema), from_arrow_schema(schema)
    )

    shown = [_as_item(parsed, fields) if name == "item" else _column(name) for name in schema.names[1:]]
    if not names:
        return result.select(*shown)
    key_type = dataframe.select(*[_column(name) for name in names]).schema
    key = functions.from_json("key", key_type, _KEY_OPTIONS)
    return result.select(*[key[name].alias(name) for name in key_type.names], *shown)


def _column(name: str) -> Column:
    return functions.col("`" + name.replace("`", "``") + "`")


def _as_input(field: types.StructField) -> Column:
    """Give a column a type that counts alike in every chunk, whatever its values."""
    column = _column(field.name)
    match field.dataType:
        case types.BinaryType():
            return functions.hex(column)
        case types.DecimalType(scale=0, precision=precision) if precision <= 18:
            return column.cast("long")
        case types.DecimalType(precision=precision):
            return column.cast("double" if precision <= 15 else "string")
    return column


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
    # quote gives a real all its digits.
    item = "CASE typeof(item) WHEN 'blob' THEN hex(item) WHEN 'text' THEN item ELSE quote(item) END"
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
    if isinstance(source, types.FractionalType):
        item = functions.regexp_replace(item, r"9\.0e\+999$", "Infinity")
    if isinstance(source, (types.NumericType, types.BooleanType, types.DateType, types.TimestampType)):
        return item.cast(source).alias("item")
    return item
