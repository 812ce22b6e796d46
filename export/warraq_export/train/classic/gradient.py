"""`gradient-svm` and `gradient-mlp`: quick classifiers on pooled gradient directions."""

from random import Random

from sklearn.decomposition import PCA
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from warraq.features import gradient
from warraq_export.train.classic.cell_tables import CellTables, at_most, isolated_characters, tabulate, write_model
from warraq_export.train.classic.estimators import fit_classifier
from warraq_export.train.request import Request


def train_svm(request: Request) -> None:
    # Every sample kept may become a support vector, and those are the file's size.
    public = isolated_characters(request)
    ahcd = [sample for sample in public if sample.source == "ahcd"]
    others = at_most([s for s in public if s.source != "ahcd"], 130, lambda s: s.text, Random(request.seed))
    tables = tabulate(request, ahcd + others, gradient)
    pipeline = make_pipeline(_pca(tables, 120, request), SVC(C=8, decision_function_shape="ovo", cache_size=1000))
    fitted = fit_classifier(pipeline, tables.training, tables.held)
    write_model(request, "gradient-svm", tables, fitted, "PCA and an RBF SVM on gradient directions.")


def train_mlp(request: Request) -> None:
    tables = tabulate(request, isolated_characters(request), gradient, copies=2)
    network = MLPClassifier(
        (512,), alpha=0.05, batch_size=256, max_iter=16, learning_rate_init=2e-3, random_state=request.seed
    )
    pipeline = make_pipeline(_pca(tables, 160, request), StandardScaler(), network)
    fitted = fit_classifier(pipeline, tables.training, tables.held)
    write_model(request, "gradient-mlp", tables, fitted, "PCA and an MLP on gradient directions.")


def _pca(tables: CellTables, size: int, request: Request) -> PCA:
    return PCA(min(size, max(1, len(tables.training.classes) // 4)), random_state=request.seed)
