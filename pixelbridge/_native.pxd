# The few C facilities that the frame path shares. Times are nanoseconds on the monotonic clock.

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint64_t
from posix.time cimport CLOCK_MONOTONIC, TIMER_ABSTIME, clock_gettime, clock_nanosleep, timespec


cdef extern from "<pthread.h>" nogil:
    """
    #define PB_NEVER (INT64_MAX / 2)
    #define PB_MS INT64_C(1000000)
    """
    const int64_t NEVER "PB_NEVER"  # later than any time, with room to add to it; -NEVER is long ago
    const int64_t MS "PB_MS"

    ctypedef struct pthread_mutex_t:
        pass
    ctypedef struct pthread_mutexattr_t:
        pass
    enum:
        PTHREAD_PRIO_INHERIT
    int pthread_mutexattr_init(pthread_mutexattr_t *)
    int pthread_mutexattr_setprotocol(pthread_mutexattr_t *, int)
    int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *)
    int lock "pthread_mutex_lock"(pthread_mutex_t *)
    int unlock "pthread_mutex_unlock"(pthread_mutex_t *)

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t)


cdef inline void init_lock(pthread_mutex_t *mutex) noexcept nogil:
    # Python threads take these locks too. They never hold one while waiting for the GIL,
    # and they inherit the priority of a frame thread that waits for them.
    cdef pthread_mutexattr_t attributes
    pthread_mutexattr_init(&attributes)
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT)
    pthread_mutex_init(mutex, &attributes)


cdef inline void *address_of(object buffer) except? NULL:
    # The caller keeps the object alive and never resizes it.
    cdef Py_buffer view
    PyObject_GetBuffer(buffer, &view, PyBUF_SIMPLE)
    cdef void *address = view.buf
    PyBuffer_Release(&view)
    return address


cdef inline void *reserve(list owner, Py_ssize_t size) except NULL:
    # Zeroed memory that lives as long as `owner`.
    block = bytearray(max(size, 1))
    owner.append(block)
    return address_of(block)


cdef inline int64_t clock_ns() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return <int64_t>now.tv_sec * 1000 * MS + now.tv_nsec


cdef inline timespec as_timespec(int64_t time_ns) noexcept nogil:
    cdef timespec result
    result.tv_sec = time_ns // (1000 * MS)
    result.tv_nsec = time_ns % (1000 * MS)
    return result


cdef inline void sleep_until(int64_t time_ns) noexcept nogil:
    cdef timespec until = as_timespec(time_ns)
    while clock_ns() < time_ns:
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL)
