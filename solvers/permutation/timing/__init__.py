"""The timing rule in compiled code: an instance as arrays, and the step that adds one order.

`step` handles every instance. The others are the same step where speed needs another form:

    packed           one sequence, in 32 bits, without skips
    position_lanes   the same order behind 16 different prefixes
    dense            8 different orders behind the same prefix
    held_back        what longest waits, blocking and unbroken work add to `step`
    holds            what the first two add to `packed`, on a line
    one_machine      a no-wait line as an instance of one machine
"""
