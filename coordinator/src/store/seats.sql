-- Format 3: seats. `meta` gains `conditions`, what is known of the air at each reader, and `seat_waste`.

-- A row of seats has its reader's name. One with none, and a token of -1, holds the tags that take no seat.
CREATE TABLE seats (
    token    INTEGER PRIMARY KEY,
    reader   TEXT,
    holders  BLOB NOT NULL                      -- for each seat, a byte with the length of its EPC or 0, then the EPC
) STRICT;
