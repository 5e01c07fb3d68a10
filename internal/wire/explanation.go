package wire

import "net/http"

// Explanation returns the sentence on Swift's stock page for status, or "" if
// the response has no body. Clients show and match these, so they are exact.
func Explanation(status int) string {
	return map[int]string{
		http.StatusAccepted:                     "The request is accepted for processing.",
		http.StatusMovedPermanently:             "The resource has moved permanently.",
		http.StatusFound:                        "The resource has moved temporarily.",
		http.StatusTemporaryRedirect:            "The resource has moved temporarily.",
		http.StatusSeeOther:                     "The response to the request can be found under a different URI.",
		http.StatusBadRequest:                   "The server could not comply with the request since it is either malformed or otherwise incorrect.",
		http.StatusUnauthorized:                 "This server could not verify that you are authorized to access the document you requested.",
		http.StatusForbidden:                    "Access was denied to this resource.",
		http.StatusNotFound:                     "The resource could not be found.",
		http.StatusMethodNotAllowed:             "The method is not allowed for this resource.",
		http.StatusNotAcceptable:                "The resource is not available in a format acceptable to your browser.",
		http.StatusRequestTimeout:               "The server has waited too long for the request to be sent by the client.",
		http.StatusConflict:                     "There was a conflict when trying to complete your request.",
		http.StatusGone:                         "This resource is no longer available.",
		http.StatusLengthRequired:               "Content-Length header required.",
		http.StatusPreconditionFailed:           "A precondition for this request was not met.",
		http.StatusRequestEntityTooLarge:        "The body of your request was too large for this server.",
		http.StatusRequestURITooLong:            "The request URI was too long for this server.",
		http.StatusUnsupportedMediaType:         "The request media type is not supported by this server.",
		http.StatusRequestedRangeNotSatisfiable: "The Range requested is not available.",
		http.StatusExpectationFailed:            "Expectation failed.",
		http.StatusUnprocessableEntity:          "Unable to process the contained instructions",
		StatusClientDisconnect:                  "The client was disconnected during request.",
		http.StatusInternalServerError:          "The server has either erred or is incapable of performing the requested operation.",
		http.StatusNotImplemented:               "The requested method is not implemented by this server.",
		http.StatusBadGateway:                   "Bad gateway.",
		http.StatusServiceUnavailable:           "The server is currently unavailable. Please try again at a later time.",
		http.StatusGatewayTimeout:               "A timeout has occurred speaking to a backend server.",
		http.StatusInsufficientStorage:          "There was not enough space to save the resource. Drive: unknown",
	}[status]
}
