package formpost

import "fmt"

// The faults of a form, in the words that the client gets.
const (
	errBoundary     formError  = "invalid starting boundary"
	errCutOff       formError  = "form is cut off or malformed"
	errFileTooLarge formError  = "max_file_size exceeded"
	errTooManyFiles countError = "max file count exceeded"
	errNoFiles      countError = "no files to process"
)

// formError is a fault that Swift answers at once, with 400.
type formError string

func (e formError) Error() string { return string(e) }

// countError is a wrong number of files, which Swift reports through the redirect.
type countError string

func (e countError) Error() string { return string(e) }

// because adds to a fault what only the log is told.
func because(fault error, format string, args ...any) error {
	return fmt.Errorf("%w: %s", fault, fmt.Sprintf(format, args...))
}
