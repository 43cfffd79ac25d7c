/* The two most requested URLs for each status, in one pass. */
SELECT status, pos, item, count
FROM (SELECT status, topk(url, 2) AS top FROM requests GROUP BY status), summary_rows(top)
ORDER BY status, pos;
