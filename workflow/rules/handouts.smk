# What a teacher hands out for one assignment: its own report, and a notebook.


def settings_of(assignment):
    return getattr(CONFIG, assignment.name).model_dump(mode="json", exclude={"marking"})


def config_of(assignment):
    """The part of the config that its results rest on."""
    where = {"data_dir": CONFIG.data_dir} if assignment.data else {}
    return {"seed": CONFIG.seed, **where, assignment.name: settings_of(assignment)}


def copy_for_the_notebook(file):
    """Synthetic data never take the name of the real file."""
    prefix = "" if file.find(Path(CONFIG.data_dir)) else "synthetic_"
    return f"reports/notebooks/{prefix}{file.name}"


HANDOUTS = {}
for name, assignment in ASSIGNMENTS.items():
    pdf, notebook = f"reports/{name}.pdf", f"reports/notebooks/{name}.ipynb"
    copies = [copy_for_the_notebook(file) for file in assignment.data.values()]
    HANDOUTS[name] = [f"reports/answers/{name}.json", pdf, notebook, *copies]

    rule:
        name:
            f"write_{name}_report"
        input:
            figures=[study.drawn() for study in studies_of(name)],
            answers=f"reports/answers/{name}.json",
            data=expand(rules.prepare_data.output, table=assignment.data),
        output:
            pdf,
        log:
            f"logs/write_{name}_report.log",
        resources:
            **resources(Cost()),
        params:
            assignments=[assignment.about()],
            config=config_of(assignment),
            code=code_of("write_report.py"),
            text=text_hash("report", "assignments/text", f"assignments/{name}"),
        script:
            "../scripts/write_report.py"

    rule:
        name:
            f"write_{name}_notebook"
        input:
            expand(rules.prepare_data.output, table=assignment.data),
        output:
            notebook=notebook,
            data=copies,
        log:
            f"logs/write_{name}_notebook.log",
        localrule: True
        resources:
            **resources(Cost()),
        params:
            assignment=name,
            module=assignment.data_module,
            settings={"seed": CONFIG.seed} | getattr(CONFIG, name).model_dump(mode="json"),
            code=code_of("write_notebook.py", *([assignment.data_module] if copies else [])),
            text=text_hash(f"assignments/{name}/solution"),
        script:
            "../scripts/write_notebook.py"

    rule:
        """The figures, answers, report and notebook of one assignment."""
        name:
            name
        input:
            [study.files() for study in studies_of(name)],
            HANDOUTS[name],
