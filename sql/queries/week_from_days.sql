/* The top URL of the seven days up to each day, from the table of hourly_rollup.sql. RANGE allows for days with no rows. */
WITH days AS (
  SELECT date(hour) AS day, summary_merge(urls) AS urls FROM hourly GROUP BY day
), weeks AS (
  SELECT day, summary_merge(urls) OVER (ORDER BY julianday(day) RANGE 6 PRECEDING) AS urls FROM days
)
SELECT day, item, count FROM weeks, summary_rows(urls, 'k=1') ORDER BY day;
