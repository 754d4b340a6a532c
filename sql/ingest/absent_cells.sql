-- The cells that an area lacks of the blocks that it has, each at the first line of its block.
-- In a file that leaves out zeros, one block implies the others of its family.
-- Reads: details, grid.
with held as (
    select
        details.area,
        grid.block,
        grid.family,
        min(details.file_number) as file_number,
        arg_min(details.line, (details.file_number, details.line)) as line
    from details
    inner join grid using (key)
    group by all
),

wanted as (
    select
        held.file_number,
        held.line,
        held.area,
        grid.key
    from held
    inner join grid using (block)
    where grid.expected
    union all
    select
        held.file_number,
        held.line,
        held.area,
        grid.key
    from held
    inner join grid using (family)
    where grid.expected and held.file_number in ($sparse_files)
)

select
    min(wanted.file_number) as file_number,
    min(wanted.line) as block_line,
    wanted.area,
    wanted.key,
    bool_or(wanted.file_number in ($sparse_files)) as is_zero
from wanted
anti join details using (area, key)
group by wanted.area, wanted.key
