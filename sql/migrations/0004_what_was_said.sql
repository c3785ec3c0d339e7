-- Who gave each of a load's options, as JSON, so that the settings never undo a flag. An option of
-- an earlier load has no entry, and stands as a flag does.
ALTER TABLE loads ADD COLUMN options_from TEXT NOT NULL DEFAULT '{}';

-- Where the file or its zip lay when it was loaded, so that `forget` can tell two of one name apart.
ALTER TABLE loads ADD COLUMN path TEXT NOT NULL DEFAULT '';
