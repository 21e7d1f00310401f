//go:build ros

// Package witness is for tests. In a program that links it, it stands between the binding and rcl, and looks at
// each message that the middleware is about to fill.
package witness

/*
#define _GNU_SOURCE  // for RTLD_NEXT
#include <dlfcn.h>
#include <malloc.h>
#include <rcl/rcl.h>

static size_t takes, reused;

static void look_at(void *message) {
  takes++;
  if (*(void **)message) reused++;
}

static size_t count_takes(void) { return takes; }
static size_t count_reused(void) { return reused; }
static size_t heap(void) { return mallinfo2().uordblks; }

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

rcl_ret_t rcl_take(const rcl_subscription_t *s, void *message, rmw_message_info_t *info, rmw_subscription_allocation_t *a) {
  look_at(message);
  return REAL(rcl_take)(s, message, info, a);
}

rcl_ret_t rcl_take_request(const rcl_service_t *s, rmw_request_id_t *id, void *request) {
  look_at(request);
  return REAL(rcl_take_request)(s, id, request);
}

rcl_ret_t rcl_take_response(const rcl_client_t *c, rmw_request_id_t *id, void *response) {
  look_at(response);
  return REAL(rcl_take_response)(c, id, response);
}
*/
import "C"

// Takes counts the messages that rcl has been asked to fill, and those of them that still held an earlier one.
// It tells by the first field, which must be a sequence or a stamp that is never sent empty.
func Takes() (all, reused int) { return int(C.count_takes()), int(C.count_reused()) }

// Heap is how many bytes of C's heap are in use.
func Heap() int { return int(C.heap()) }
