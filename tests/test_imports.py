import grimp


def test_no_module_imports_itself_in_a_circle():
    """Imports that only the type checker makes count too."""
    graph = grimp.build_graph("missiontree", cache_dir=None)
    circles = [
        (module, imported)
        for module in sorted(graph.modules)
        for imported in graph.find_modules_directly_imported_by(module)
        if graph.chain_exists(imported, module)
    ]
    assert circles == []
