/* Keeps a state for each hour. Run it on each new load of rows: an hour that is there already is merged. */
CREATE TABLE IF NOT EXISTS hourly (hour TEXT PRIMARY KEY, urls BLOB);

INSERT INTO hourly
SELECT strftime('%Y-%m-%d %H:00', time, 'unixepoch') AS hour, topk_state(url, 10)
FROM requests WHERE true GROUP BY hour
ON CONFLICT (hour) DO UPDATE SET urls = summary_union(urls, excluded.urls);
