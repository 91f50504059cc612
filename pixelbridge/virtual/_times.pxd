from cpython cimport array


cdef inline const long long* times_of(array.array edges) except? NULL:
    if edges.typecode != "q":
        raise TypeError("Edges come as array('q')")
    return edges.data.as_longlongs
