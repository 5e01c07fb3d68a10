package wire

import "net/http"

// Explanation returns the sentence on Swift's stock page for status, or "" if
// the response has no body. Clients show and match these, so they are exact.
func Explanation(status int) string {
	switch status {
	case http.StatusAccepted:
		return "The request is accepted for processing."
	case http.StatusMovedPermanently:
		return "The resource has moved permanently."
	case http.StatusBadRequest:
		return "The server could not comply with the request since it is either malformed or otherwise incorrect."
	case http.StatusUnauthorized:
		return "This server could not verify that you are authorized to access the document you requested."
	case http.StatusForbidden:
		return "Access was denied to this resource."
	case http.StatusNotFound:
		return "The resource could not be found."
	case http.StatusMethodNotAllowed:
		return "The method is not allowed for this resource."
	case http.StatusNotAcceptable:
		return "The resource is not available in a format acceptable to your browser."
	case http.StatusRequestTimeout:
		return "The server has waited too long for the request to be sent by the client."
	case http.StatusConflict:
		return "There was a conflict when trying to complete your request."
	case http.StatusGone:
		return "This resource is no longer available."
	case http.StatusLengthRequired:
		return "Content-Length header required."
	case http.StatusPreconditionFailed:
		return "A precondition for this request was not met."
	case http.StatusRequestEntityTooLarge:
		return "The body of your request was too large for this server."
	case http.StatusRequestURITooLong:
		return "The request URI was too long for this server."
	case http.StatusRequestedRangeNotSatisfiable:
		return "The Range requested is not available."
	case http.StatusUnprocessableEntity:
		return "Unable to process the contained instructions"
	case StatusClientDisconnect:
		return "The client was disconnected during request."
	case http.StatusInternalServerError:
		return "The server has either erred or is incapable of performing the requested operation."
	case http.StatusNotImplemented:
		return "The requested method is not implemented by this server."
	case http.StatusBadGateway:
		return "Bad gateway."
	case http.StatusServiceUnavailable:
		return "The server is currently unavailable. Please try again at a later time."
	case http.StatusGatewayTimeout:
		return "A timeout has occurred speaking to a backend server."
	case http.StatusInsufficientStorage:
		return "There was not enough space to save the resource. Drive: unknown"
	}
	return ""
}
