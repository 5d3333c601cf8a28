-- name: CopySubjects
COPY swget_data.subjects (description, block, first, last, subject) FROM STDIN BINARY

-- name: CopyLongSubjects
COPY swget_data.long_subjects (description, block, first, last, subject) FROM STDIN BINARY
