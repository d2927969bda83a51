// Package namespace makes network namespaces, and runs code inside them.
//
// A namespace belongs to a thread, while Go moves goroutines between threads. So:
//
//	Network.Do          locks a thread, enters, calls a function, and returns to where the thread was
//	OnDisposableThread  is for changes that cannot be undone: the thread ends with the function
package namespace
